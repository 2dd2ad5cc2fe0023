//! Reads a rank expression.

use super::{FINEST_SCALE, QUANTITIES, RankDefinition, RankExpression, Summand, WeightedSum};
use crate::lifted::strategy::ParseStrategyError;
use std::str::FromStr;

const MOST_TIE_BREAKS: usize = 3;
const GREATEST_NUMBER: f64 = 10_000.0;

impl FromStr for RankExpression {
    type Err = ParseStrategyError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut parts: Vec<_> = text.split('/').map(str::trim).collect();
        let ends_in =
            |word: &str| parts.len() > 1 && parts[parts.len() - 1].eq_ignore_ascii_case(word);
        let newest_first = ends_in("LIFO");
        if newest_first || ends_in("FIFO") {
            parts.pop();
        }
        if parts.len() > 1 + MOST_TIE_BREAKS {
            return Err(ParseStrategyError(format!(
                "a rank has at most {MOST_TIE_BREAKS} tie-breaks"
            )));
        }
        let sum =
            |part: &str| part.split('+').map(term).collect::<Result<_, _>>().map(WeightedSum::new);
        let sums =
            parts.into_iter().map(sum).collect::<Result<_, _>>().map_err(ParseStrategyError)?;
        Ok(Self { definition: RankDefinition::Sums(sums), newest_first })
    }
}

/// `[weight [*]] quantity [^ power]`
fn term(text: &str) -> Result<Summand, String> {
    let (product, power) = text.split_once('^').unwrap_or((text, "1"));
    let (weight, name) =
        product.split_at(product.find(char::is_alphabetic).unwrap_or(product.len()));
    let quantity =
        QUANTITIES.iter().find(|quantity| quantity.name.eq_ignore_ascii_case(name.trim()));
    let quantity = quantity.ok_or_else(|| {
        let names = QUANTITIES.iter().map(|quantity| quantity.name).collect::<Vec<_>>().join(", ");
        match text.trim() {
            "" => format!("a term is missing; a term is one of {names}"),
            text => format!(
                "`{text}` is not a term such as OC, 0.1UC or UC^0.5; the counts are {names}"
            ),
        }
    })?;
    let weight = match weight.trim() {
        "" => 1.0,
        weight => number(weight.strip_suffix('*').unwrap_or(weight), "weight")?,
    };
    Ok(Summand { weight, quantity, power: number(power, "power")? })
}

fn number(text: &str, role: &str) -> Result<f64, String> {
    let least = 1.0 / f64::from(FINEST_SCALE);
    let is_usable = |x: &f64| x.to_bits() == 0 || (least..=GREATEST_NUMBER).contains(x);
    text.trim().parse().ok().filter(is_usable).ok_or_else(|| {
        format!(
            "the {role} `{}` is not 0 or a number from {least} to {GREATEST_NUMBER}",
            text.trim()
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_print_as_they_read() {
        for (text, printed, scale) in [
            ("S+OC", "S+OC", 1.0),
            (" s + oc + f + .1 * uc ", "S+OC+F+0.1UC", 10.0),
            ("S+OC+UC^0.5", "S+OC+UC^0.5", 1000.0),
            ("0.25CL+2OC^2/ucd/S/lifo", "0.25CL+2OC^2/UCd/S/LIFO", 4.0),
            ("S/FIFO", "S", 1.0),
            ("cost+2addr/addr_work", "COST+2ADDR/ADDR_WORK", 1.0),
        ] {
            let rank: RankExpression = text.parse().unwrap();
            assert_eq!((rank.to_string().as_str(), rank.scale()), (printed, scale));
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (text, cause) in [
            ("", "a term is missing"),
            ("S+", "a term is missing"),
            ("LIFO", "`LIFO` is not a term"),
            ("S+OC+UC/10", "`10` is not a term"),
            ("S-OC", "`S-OC` is not a term"),
            ("-1S", "the weight `-1`"),
            ("0,1UC", "the weight `0,1`"),
            ("0.00001UC", "the weight `0.00001`"),
            ("UC^nan", "the power `nan`"),
            ("S/S/S/S/S", "at most 3 tie-breaks"),
        ] {
            let error = text.parse::<RankExpression>().unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
