//! Facts about objects that are named by integers.

use crate::task::Fact;

/// The number that an object stands for. Each number has one name, so `07` and `+7` are none.
pub fn integer(name: &str) -> Option<i64> {
    let digits = name.strip_prefix('-').unwrap_or(name);
    let plain = name == "0" || digits.starts_with(|c| matches!(c, '1'..='9'));
    name.parse().ok().filter(|_| plain)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Zero,
    NotPositive,
}

/// Holds when every argument is an integer, and their weighted sum plus a constant has a sign.
/// The weights are small enough that no sum overflows.
#[derive(Clone, Debug)]
pub struct Linear {
    pub weights: Vec<i32>,
    pub constant: i64,
    pub sign: Sign,
}

pub(super) const BUILT_IN: [(&str, &[i32], i64, Sign); 6] = [
    ("add-one", &[1, -1], 1, Sign::Zero),
    ("sum", &[1, 1, -1], 0, Sign::Zero),
    ("<", &[1, -1], 1, Sign::NotPositive),
    ("<=", &[1, -1], 0, Sign::NotPositive),
    (">", &[-1, 1], 1, Sign::NotPositive),
    (">=", &[-1, 1], 0, Sign::NotPositive),
];

impl Linear {
    /// The sum over the bound arguments, unless one of them is no integer.
    fn sum<'a>(&self, args: impl Iterator<Item = Option<&'a str>>) -> Option<i128> {
        args.zip(&self.weights).try_fold(self.constant.into(), |sum: i128, (arg, &weight)| {
            Some(sum + i128::from(arg.map_or(Some(0), integer)?) * i128::from(weight))
        })
    }
}

impl Fact for Linear {
    fn holds(&self, args: &[&str]) -> bool {
        let sum = self.sum(args.iter().copied().map(Some));
        sum.is_some_and(|sum| sum == 0 || sum < 0 && self.sign == Sign::NotPositive)
    }

    fn complete(&self, args: &[Option<&str>]) -> Option<Vec<Vec<String>>> {
        let Some(sum) = self.sum(args.iter().copied()) else { return Some(Vec::new()) };
        let mut unbound = args.iter().zip(&self.weights).filter(|(arg, _)| arg.is_none());
        let solution = match (unbound.next(), unbound.next(), self.sign) {
            (None, ..) => String::new(),
            (Some((_, &weight)), None, Sign::Zero) => {
                sum.checked_div(-i128::from(weight))?.to_string()
            }
            _ => return None,
        };
        let answer: Vec<_> = args.iter().map(|arg| arg.unwrap_or(&solution)).collect();
        let owned = || answer.iter().copied().map(String::from).collect();
        Some(self.holds(&answer).then(owned).into_iter().collect())
    }
}
