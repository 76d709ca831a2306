//! The stable error codes. `spec/errors.md` explains each with an example.

/// The phase that an error belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Text that cannot be read.
    Syntax,
    /// ML source that does not type-check.
    Type,
    /// A binary that cannot be decoded.
    Malformed,
    /// Bytecode that does not type-check.
    Verify,
    /// A module that its host will not or cannot run.
    Policy,
    /// Input past a stated bound.
    Limit,
    /// A run that stopped early.
    Trap,
}

impl Kind {
    /// The name used in JSON and in test scripts.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Syntax => "syntax",
            Kind::Type => "type",
            Kind::Malformed => "malformed",
            Kind::Verify => "verify",
            Kind::Policy => "policy",
            Kind::Limit => "limit",
            Kind::Trap => "trap",
        }
    }
}

macro_rules! codes {
    ($($kind:ident { $($name:ident = $id:literal,)* })*) => {
        /// Why something was refused or stopped. A code keeps its meaning in every release.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[doc = $id] $name,)*)*
        }

        impl Code {
            /// Every code, in order.
            pub const ALL: &[Code] = &[$($(Code::$name,)*)*];

            /// The code as it is printed, such as `E0301`.
            pub fn id(self) -> &'static str {
                match self {
                    $($(Code::$name => $id,)*)*
                }
            }

            /// The phase that it belongs to.
            pub fn kind(self) -> Kind {
                match self {
                    $($(Code::$name)|* => Kind::$kind,)*
                }
            }
        }
    };
}

codes! {
    Syntax {
        Encoding = "E0101",
        UnexpectedToken = "E0102",
        BadLiteral = "E0103",
        UnknownName = "E0104",
        DuplicateName = "E0105",
        WrongArguments = "E0106",
        Unsupported = "E0107",
    }
    Malformed {
        NotAModule = "E0201",
        NewerVersion = "E0202",
        Truncated = "E0203",
        BadEncoding = "E0204",
        BadNesting = "E0205",
        BadDeclaration = "E0206",
    }
    Verify {
        StackUnderflow = "E0301",
        TypeMismatch = "E0302",
        NoSuchEntry = "E0303",
        BodyStack = "E0304",
        BodyEnvironment = "E0305",
        ResultMismatch = "E0306",
        UndeclaredEffect = "E0307",
        BranchesDiffer = "E0308",
        LoopDiffers = "E0309",
        ArgumentCount = "E0310",
        OutOfScope = "E0311",
        BadSignature = "E0312",
        Unreachable = "E0313",
        BadField = "E0314",
        BadArms = "E0315",
        Misplaced = "E0316",
        RegionEscapes = "E0320",
        UnusableEntry = "E0321",
        PrivateState = "E0322",
        OpenPayload = "E0323",
        NoDelimiter = "E0330",
        AnswerMismatch = "E0331",
        EffectOutsideAnswer = "E0332",
    }
    Type {
        SourceTypeMismatch = "E0401",
        SourceUnbound = "E0402",
        SourceInvalid = "E0403",
        SourceControl = "E0404",
        SourceEscape = "E0405",
    }
    Policy {
        Forbidden = "E0501",
        UnknownImport = "E0502",
        ImportMismatch = "E0503",
        BadCall = "E0504",
        MissingExport = "E0510",
        InterfaceMismatch = "E0511",
        NotOffered = "E0512",
        NotAllowed = "E0513",
    }
    Limit {
        InputTooLarge = "E0601",
        TooManyInstructions = "E0602",
        NestingTooDeep = "E0603",
        TypeTooDeep = "E0604",
        TooManyTypes = "E0605",
        TooWide = "E0606",
        TooMuchWork = "E0607",
    }
    Trap {
        DivisionByZero = "E0701",
        OutOfBounds = "E0702",
        UncaughtException = "E0703",
        ExplicitTrap = "E0704",
        OutOfFuel = "E0705",
        OutOfMemory = "E0706",
        Interrupted = "E0707",
        HostFailed = "E0708",
        HostDepth = "E0709",
        TimedOut = "E0710",
        Suspended = "E0711",
        TooManyResources = "E0712",
    }
}

impl Code {
    /// Its section of `spec/errors.md`: a title line, an explanation and often an example, in Markdown.
    pub fn explanation(self) -> &'static str {
        let mut sections = include_str!("../errors.md").split("\n## ");
        sections.find(|section| section.starts_with(self.id())).unwrap_or_default().trim_end()
    }

    /// The code that prints as `id`.
    pub fn from_id(id: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.id().eq_ignore_ascii_case(id))
    }
}
