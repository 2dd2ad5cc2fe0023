//! The owned plan that leaves the search, its validator and its renderings.
