//! What is known before search.

mod parameter_domains;

pub(crate) use parameter_domains::ParameterDomains;
