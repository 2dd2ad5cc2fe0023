//! What is known before search.
