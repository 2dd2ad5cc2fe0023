//! Typed ids, and the interner that gives them out.

use rustc_hash::FxHashMap;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(id: $name) -> usize {
                id.index()
            }
        }

        impl $name {
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use ids;

ids! {
    ObjectId,
    PredicateId,
    OperatorId,
    /// An index into the variables of one operator.
    VariableId,
    FactId,
    FunctionId,
}

/// Names of one kind, numbered in the order that they were first met.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names<Id> {
    names: Vec<String>,
    ids: FxHashMap<String, Id>,
}

impl<Id: Copy + From<usize> + Into<usize>> Names<Id> {
    pub fn intern(&mut self, name: &str) -> Id {
        self.id(name).unwrap_or_else(|| {
            let id = Id::from(self.names.len());
            self.names.push(name.to_owned());
            self.ids.insert(name.to_owned(), id);
            id
        })
    }

    pub fn id(&self, name: &str) -> Option<Id> {
        self.ids.get(name).copied()
    }

    pub fn name(&self, id: Id) -> &str {
        &self.names[id.into()]
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, &str)> {
        self.names.iter().enumerate().map(|(index, name)| (Id::from(index), name.as_str()))
    }
}
