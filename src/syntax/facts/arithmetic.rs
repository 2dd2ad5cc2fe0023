//! The built-in facts about objects that are named by integers.

use crate::task::Fact;

#[derive(Clone, Copy, Debug)]
pub(super) enum Arithmetic {
    /// `x + 1 = y`
    AddOne,
    /// `x + y = z`
    Sum,
    Compare(fn(&i64, &i64) -> bool),
}

pub(super) const BUILT_IN: [(&str, Arithmetic); 6] = [
    ("add-one", Arithmetic::AddOne),
    ("sum", Arithmetic::Sum),
    ("<", Arithmetic::Compare(i64::lt)),
    ("<=", Arithmetic::Compare(i64::le)),
    (">", Arithmetic::Compare(i64::gt)),
    (">=", Arithmetic::Compare(i64::ge)),
];

/// The number that an object stands for. Each number has one name, so `07` and `+7` are none.
pub fn integer(name: &str) -> Option<i64> {
    let digits = name.strip_prefix('-').unwrap_or(name);
    let plain = name == "0" || digits.starts_with(|c| matches!(c, '1'..='9'));
    name.parse().ok().filter(|_| plain)
}

impl Arithmetic {
    pub fn arity(self) -> usize {
        if matches!(self, Self::Sum) { 3 } else { 2 }
    }

    fn holds_of(self, numbers: &[Option<i64>]) -> bool {
        match (self, numbers) {
            (Self::AddOne, &[Some(x), Some(y)]) => x.checked_add(1) == Some(y),
            (Self::Sum, &[Some(x), Some(y), Some(z)]) => x.checked_add(y) == Some(z),
            (Self::Compare(test), [Some(x), Some(y)]) => test(x, y),
            _ => false,
        }
    }
}

impl Fact for Arithmetic {
    fn holds(&self, args: &[&str]) -> bool {
        let numbers = [0, 1, 2].map(|index| integer(args.get(index)?));
        self.holds_of(&numbers[..self.arity()])
    }

    fn complete(&self, args: &[Option<&str>]) -> Option<Vec<Vec<String>>> {
        if args.iter().flatten().any(|name| integer(name).is_none()) {
            return Some(Vec::new());
        }
        let mut numbers: Vec<_> = args.iter().map(|name| name.and_then(integer)).collect();
        match (self, numbers.as_mut_slice()) {
            (Self::AddOne, [Some(x), y @ None]) => *y = x.checked_add(1),
            (Self::AddOne, [x @ None, Some(y)]) => *x = y.checked_sub(1),
            (Self::Sum, [Some(x), Some(y), z @ None]) => *z = x.checked_add(*y),
            (Self::Sum, [Some(x), y @ None, Some(z)] | [y @ None, Some(x), Some(z)]) => {
                *y = z.checked_sub(*x);
            }
            _ if args.contains(&None) => return None,
            _ => {}
        }
        let answer = || numbers.iter().flatten().map(i64::to_string).collect();
        Some(self.holds_of(&numbers).then(answer).into_iter().collect())
    }
}
