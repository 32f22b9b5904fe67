//! The built-in atomic types and how they derive from one another.

use std::fmt;
use std::ops::RangeInclusive;

use corpus_xsd::TemporalKind;

macro_rules! atomic_types {
    ($($variant:ident $name:literal $parent:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) enum AtomicType {
            $($variant,)*
        }

        impl AtomicType {
            /// The type with this local name in the XML Schema namespace.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            fn parent(self) -> Self {
                match self {
                    $(Self::$variant => Self::$parent,)*
                }
            }
        }
    };
}

atomic_types! {
    AnyAtomic "anyAtomicType" AnyAtomic,
    Untyped "untypedAtomic" AnyAtomic,
    String "string" AnyAtomic,
    NormalizedString "normalizedString" String,
    Token "token" NormalizedString,
    Language "language" Token,
    NmToken "NMTOKEN" Token,
    Name "Name" Token,
    NcName "NCName" Name,
    Id "ID" NcName,
    IdRef "IDREF" NcName,
    Entity "ENTITY" NcName,
    AnyUri "anyURI" AnyAtomic,
    Boolean "boolean" AnyAtomic,
    Numeric "numeric" AnyAtomic,
    Float "float" Numeric,
    Double "double" Numeric,
    Decimal "decimal" Numeric,
    Integer "integer" Decimal,
    NonPositiveInteger "nonPositiveInteger" Integer,
    NegativeInteger "negativeInteger" NonPositiveInteger,
    Long "long" Integer,
    Int "int" Long,
    Short "short" Int,
    Byte "byte" Short,
    NonNegativeInteger "nonNegativeInteger" Integer,
    PositiveInteger "positiveInteger" NonNegativeInteger,
    UnsignedLong "unsignedLong" NonNegativeInteger,
    UnsignedInt "unsignedInt" UnsignedLong,
    UnsignedShort "unsignedShort" UnsignedInt,
    UnsignedByte "unsignedByte" UnsignedShort,
    Duration "duration" AnyAtomic,
    YearMonthDuration "yearMonthDuration" Duration,
    DayTimeDuration "dayTimeDuration" Duration,
    DateTime "dateTime" AnyAtomic,
    Date "date" AnyAtomic,
    Time "time" AnyAtomic,
    GYearMonth "gYearMonth" AnyAtomic,
    GYear "gYear" AnyAtomic,
    GMonthDay "gMonthDay" AnyAtomic,
    GDay "gDay" AnyAtomic,
    GMonth "gMonth" AnyAtomic,
    HexBinary "hexBinary" AnyAtomic,
    Base64Binary "base64Binary" AnyAtomic,
    QName "QName" AnyAtomic,
    Notation "NOTATION" AnyAtomic,
}

impl AtomicType {
    /// Whether this is `ancestor` or derives from it.
    pub fn is_a(self, ancestor: Self) -> bool {
        self == ancestor || (self != Self::AnyAtomic && self.parent().is_a(ancestor))
    }

    pub fn is_abstract(self) -> bool {
        matches!(self, Self::AnyAtomic | Self::Notation)
    }

    pub fn temporal_kind(self) -> Option<TemporalKind> {
        Some(match self {
            Self::DateTime => TemporalKind::DateTime,
            Self::Date => TemporalKind::Date,
            Self::Time => TemporalKind::Time,
            Self::GYearMonth => TemporalKind::GYearMonth,
            Self::GYear => TemporalKind::GYear,
            Self::GMonthDay => TemporalKind::GMonthDay,
            Self::GDay => TemporalKind::GDay,
            Self::GMonth => TemporalKind::GMonth,
            _ => return None,
        })
    }

    /// The values of an integer type.
    pub fn integer_range(self) -> RangeInclusive<i128> {
        match self {
            Self::NonPositiveInteger => i128::MIN..=0,
            Self::NegativeInteger => i128::MIN..=-1,
            Self::Long => i64::MIN.into()..=i64::MAX.into(),
            Self::Int => i32::MIN.into()..=i32::MAX.into(),
            Self::Short => i16::MIN.into()..=i16::MAX.into(),
            Self::Byte => i8::MIN.into()..=i8::MAX.into(),
            Self::NonNegativeInteger => 0..=i128::MAX,
            Self::PositiveInteger => 1..=i128::MAX,
            Self::UnsignedLong => 0..=u64::MAX.into(),
            Self::UnsignedInt => 0..=u32::MAX.into(),
            Self::UnsignedShort => 0..=u16::MAX.into(),
            Self::UnsignedByte => 0..=u8::MAX.into(),
            _ => i128::MIN..=i128::MAX,
        }
    }
}

impl From<TemporalKind> for AtomicType {
    fn from(kind: TemporalKind) -> Self {
        match kind {
            TemporalKind::DateTime => Self::DateTime,
            TemporalKind::Date => Self::Date,
            TemporalKind::Time => Self::Time,
            TemporalKind::GYearMonth => Self::GYearMonth,
            TemporalKind::GYear => Self::GYear,
            TemporalKind::GMonthDay => Self::GMonthDay,
            TemporalKind::GDay => Self::GDay,
            TemporalKind::GMonth => Self::GMonth,
        }
    }
}

impl fmt::Display for AtomicType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "xs:{}", self.name())
    }
}
