//! Words of named fields. One declaration gives their packing and their places in Verilog.

/// What a field holds.
pub trait Bits: Sized {
    fn to_bits(self) -> u64;
    fn from_bits(bits: u64) -> Self;
}

impl Bits for bool {
    fn to_bits(self) -> u64 {
        self.into()
    }

    fn from_bits(bits: u64) -> Self {
        bits != 0
    }
}

macro_rules! numbers {
    ($($number:ty),+) => {$(
        impl Bits for $number {
            fn to_bits(self) -> u64 {
                self as u64
            }

            fn from_bits(bits: u64) -> Self {
                bits as Self
            }
        }
    )+};
}

numbers!(u8, u16, i16, u32, u64, usize);

/// Each field's name and bits, the lowest first.
pub struct Layout(pub Vec<(&'static str, usize)>);

impl Layout {
    pub fn bits(&self) -> usize {
        self.0.iter().map(|field| field.1).sum()
    }

    /// The declarations of each field's lowest bit, by its name in capitals after a prefix.
    pub fn places(&self, prefix: &str) -> String {
        let mut low = 0;
        let declare = |&(name, bits): &(&str, usize)| {
            low += bits;
            format!(
                "localparam {prefix}{} = {};",
                name.to_uppercase(),
                low - bits
            )
        };
        self.0
            .iter()
            .map(declare)
            .collect::<Vec<_>>()
            .join("\n    ")
    }
}

/// Declares a struct of up to 128 bits. A field's width may depend on the argument in brackets.
macro_rules! packed {
    (
        $(#[$attribute:meta])*
        struct $name:ident($($widths:ident: $widths_type:ty)?) {
            $($(#[$about:meta])* $field:ident: $type:ty = $bits:expr,)+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name {
            $($(#[$about])* pub $field: $type,)+
        }

        #[allow(dead_code, reason = "not every word needs all three")]
        impl $name {
            pub fn layout($($widths: $widths_type)?) -> super::packed::Layout {
                super::packed::Layout(vec![$((stringify!($field), $bits)),+])
            }

            pub fn pack(self $(, $widths: $widths_type)?) -> u128 {
                let fields = [$((super::packed::Bits::to_bits(self.$field), $bits)),+];
                fields.iter().rev().fold(0, |word, &(value, bits)| {
                    word << bits | u128::from(value) % (1 << bits)
                })
            }

            pub fn unpack(mut word: u128 $(, $widths: $widths_type)?) -> Self {
                let mut take = |bits: usize| {
                    let value = word % (1 << bits);
                    word >>= bits;
                    value as u64
                };
                Self { $($field: super::packed::Bits::from_bits(take($bits))),+ }
            }
        }
    };
}
pub(super) use packed;
