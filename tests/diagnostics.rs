//! Pins what the compiler says about each misuse of the SDK.
//!
//! `TRYBUILD=overwrite cargo test --test diagnostics` rewrites the snapshots. Read
//! them then: each error points at the offending token, says what to write, and
//! comes alone.

#[test]
fn misuse_is_explained() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}

/// Not a snapshot, which would quote private fields and the standard library.
#[test]
fn nothing_of_the_shell_crosses_threads() {
    use bash_builtins::variables::RawVariable;
    use bash_builtins::{Args, Shell, State, StateMut};

    // An inherent constant hides that of the trait, but only where its bound holds.
    struct Probe<T>(T);
    trait Otherwise {
        const SEND: bool = false;
        const SYNC: bool = false;
    }
    impl<T> Otherwise for Probe<T> {}
    impl<T: Send> Probe<T> {
        const SEND: bool = true;
    }
    impl<T: Sync> Probe<T> {
        const SYNC: bool = true;
    }
    macro_rules! assert_crosses {
        ($expected:literal: $($type:ty),*) => {$(
            let crosses = [Probe::<$type>::SEND, Probe::<$type>::SYNC];
            assert_eq!(crosses, [$expected; 2], stringify!($type));
        )*};
    }

    assert_crosses!(true: u8);
    assert_crosses!(false: Shell, &Shell, Args, &mut Args, State<u8>, StateMut<u8>, RawVariable);
}
