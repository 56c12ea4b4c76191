//! A hash that stands for a name or a path, so that a lookup compares no strings.

const FNV_OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x100_0000_01b3;

/// The hash of a qualified name or of a data path. It is the same in every catalogue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NameHash(pub u64);

impl NameHash {
    /// The empty path.
    pub const ROOT: Self = Self(0);

    /// The hash of `module:name`, which is also that of the top-level node of this name.
    pub fn of(module: &str, name: &str) -> Self {
        Self::ROOT.child(module, name)
    }

    /// The hash of this path's child `module:name`: FNV-1a, continued over `/module:name`.
    #[doc(hidden)]
    pub fn child(self, module: &str, name: &str) -> Self {
        Self(self.0 ^ FNV_OFFSET_BASIS)
            .followed_by(*b"/")
            .followed_by(module.bytes())
            .followed_by(*b":")
            .followed_by(name.bytes())
    }

    pub(crate) fn followed_by(self, bytes: impl IntoIterator<Item = u8>) -> Self {
        let mut hash = self.0;
        for byte in bytes {
            hash = (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        }
        Self(hash)
    }
}
