//! Refining an owned plan, one flaw at a time.

use super::example;
use zpop::PartialPlan;

#[test]
fn a_child_has_its_step_and_link_and_leaves_its_parent_as_it_was() {
    let first = PartialPlan::new(&example("blocks", "sussman-anomaly")).unwrap();
    let flaws = ["open condition (on a b) of the goal", "open condition (on b c) of the goal"];
    let [child] = &first.refine(1)[..] else { panic!("only a new step puts b on c") };
    assert_eq!(child.steps(), ["(puton b c ?z.1)"]);
    assert_eq!(child.links(), [(Some(0), "(on b c)".to_owned(), None)]);
    assert_eq!(child.view(|view| (view.steps(), view.open_conditions())), (1, 4));
    assert!(child.finish().is_none());

    assert_eq!(first.flaws(), flaws);
    assert!(first.steps().is_empty() && first.refine(2).is_empty());
}

#[test]
fn a_link_between_steps_orders_them() {
    let first = PartialPlan::new(&example("blocks", "sussman-anomaly")).unwrap();
    let grandchild = &first.refine(0)[0].refine(0)[0];
    assert_eq!(grandchild.orderings(), [(1, 0)]);
}
