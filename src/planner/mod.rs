//! Presets and portfolios: joins the planner's parts behind the public API.
