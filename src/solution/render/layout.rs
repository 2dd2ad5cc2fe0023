//! Places cards in rows and routes arrows down between them, after Sugiyama's method.
//!
//! A step provides for many others, often far below it. A general graph layout gives each such
//! arrow a lane of its own, and drowns the steps. Here all the arrows of one kind that leave a
//! card share a lane, and branch off it just above their targets.

use super::picture::Arrow;
use rustc_hash::FxHashMap;

const ROW_GAP: f64 = 46.0;
const CARD_GAP: f64 = 18.0;
const LANE_GAP: f64 = 7.0;
/// Sweeps that may reorder a row, and then sweeps that only straighten lanes.
const SWEEPS: (usize, usize) = (8, 24);
/// How much harder than a card a lane pulls to stay straight.
const LANE_PULL: f64 = 6.0;

/// A card, or the piece of a lane that crosses one row. `x` is its middle and `y` its top.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub row: usize,
    pub width: f64,
    pub height: f64,
    pub x: f64,
    pub y: f64,
}

pub(super) struct Layout {
    /// The cards, then the pieces of lanes.
    pub slots: Vec<Slot>,
    /// For each arrow, the slots that it goes through, with its two cards.
    pub routes: Vec<Vec<usize>>,
    /// The top and the bottom of each row.
    pub bands: Vec<(f64, f64)>,
    pub width: f64,
    cards: usize,
}

impl Layout {
    /// Each card comes with its row and size.
    pub fn new(cards: Vec<Slot>, arrows: &[Arrow]) -> Self {
        let mut layout =
            Self { cards: cards.len(), slots: cards, routes: vec![], bands: vec![], width: 0.0 };
        layout.route(arrows);
        let mut rows =
            vec![Vec::new(); layout.slots.iter().map(|it| it.row + 1).max().unwrap_or(0)];
        for (index, slot) in layout.slots.iter().enumerate() {
            rows[slot.row].push(index);
        }
        layout.stack(&rows);
        layout.spread(&mut rows);
        layout
    }

    fn route(&mut self, arrows: &[Arrow]) {
        let mut lanes = FxHashMap::default();
        for arrow in arrows {
            let crossed = self.slots[arrow.from].row + 1..self.slots[arrow.to].row;
            let lane = crossed.map(|row| {
                *lanes.entry((arrow.from, arrow.kind, row)).or_insert_with(|| {
                    self.slots.push(Slot { row, ..Slot::default() });
                    self.slots.len() - 1
                })
            });
            self.routes.push([arrow.from].into_iter().chain(lane).chain([arrow.to]).collect());
        }
    }

    fn stack(&mut self, rows: &[Vec<usize>]) {
        let mut top = 0.0;
        for row in rows {
            let height = row.iter().map(|&slot| self.slots[slot].height).fold(0.0, f64::max);
            row.iter().for_each(|&slot| self.slots[slot].y = top);
            self.bands.push((top, top + height));
            // Arrows that go far sideways need more room to be told apart.
            top += height + ROW_GAP + (row.len() as f64).min(ROW_GAP);
        }
    }

    /// Moves each slot toward its neighbours above, then toward those below, and so on.
    fn spread(&mut self, rows: &mut [Vec<usize>]) {
        let mut neighbours = [(); 2].map(|()| vec![Vec::new(); self.slots.len()]);
        for pair in self.routes.iter().flat_map(|route| route.windows(2)) {
            if !neighbours[0][pair[1]].contains(&pair[0]) {
                neighbours[0][pair[1]].push(pair[0]);
                neighbours[1][pair[0]].push(pair[1]);
            }
        }
        for sweep in 0..=SWEEPS.0 + SWEEPS.1 {
            let downward = sweep.is_multiple_of(2);
            let reorders = sweep <= SWEEPS.0;
            let sides = if reorders { &neighbours[sweep % 2..][..1] } else { &neighbours[..] };
            for turn in 0..rows.len() {
                let row = &mut rows[if downward { turn } else { rows.len() - 1 - turn }];
                let mut wishes: Vec<_> = row.iter().map(|&slot| self.wish(slot, sides)).collect();
                if reorders {
                    wishes.sort_by(|a, b| a.x.total_cmp(&b.x));
                    *row = wishes.iter().map(|wish| wish.slot).collect();
                }
                self.grant(&wishes);
            }
        }
        let left = self.slots.iter().map(|it| it.x - it.width / 2.0).fold(f64::MAX, f64::min);
        self.slots.iter_mut().for_each(|slot| slot.x = (slot.x - left).round());
        self.width = self.slots.iter().map(|it| it.x + it.width / 2.0).fold(0.0, f64::max);
    }

    fn wish(&self, slot: usize, sides: &[Vec<Vec<usize>>]) -> Wish {
        let (mut sum, mut pull) = (0.01 * self.slots[slot].x, 0.01);
        for &other in sides.iter().flat_map(|side| &side[slot]) {
            let weight = if slot.min(other) >= self.cards { LANE_PULL } else { 1.0 };
            sum += weight * self.slots[other].x;
            pull += weight;
        }
        Wish { slot, x: sum / pull, pull }
    }

    /// Puts a row's slots as near to their wishes as they fit, in the least-squares sense: slots
    /// that would overlap form a block, which stands at the mean of its members' wishes.
    fn grant(&mut self, wishes: &[Wish]) {
        let mut offsets = Vec::with_capacity(wishes.len());
        // The first member, the total pull, and the place of the row's left edge if all stood so.
        let mut blocks: Vec<(usize, f64, f64)> = Vec::new();
        let mut edge = 0.0;
        for (index, wish) in wishes.iter().enumerate() {
            let gap = if wish.slot < self.cards { CARD_GAP } else { LANE_GAP };
            let half = (self.slots[wish.slot].width + gap) / 2.0;
            offsets.push(edge + half);
            let mut block = (index, wish.pull, wish.x - edge - half);
            while let Some((first, pull, x)) = blocks.pop_if(|last| last.2 > block.2) {
                let total = pull + block.1;
                block = (first, total, (pull * x + block.1 * block.2) / total);
            }
            blocks.push(block);
            edge += 2.0 * half;
        }
        let mut end = wishes.len();
        for (first, _, x) in blocks.into_iter().rev() {
            (first..end).for_each(|index| self.slots[wishes[index].slot].x = x + offsets[index]);
            end = first;
        }
    }
}

/// Where a slot would like to be, and how much that matters.
struct Wish {
    slot: usize,
    x: f64,
    pull: f64,
}
