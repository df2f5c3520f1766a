//! Where an opaque value came from.

use super::SiteId;

/// A part of what a receive or a collective returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    Payload,
    Source,
    Tag,
    Count,
}

impl Field {
    pub const ALL: [Field; 4] = [Field::Payload, Field::Source, Field::Tag, Field::Count];
}

/// The receive or collective, and the part of its result, that an opaque value came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin {
    pub site: SiteId,
    pub field: Field,
}
