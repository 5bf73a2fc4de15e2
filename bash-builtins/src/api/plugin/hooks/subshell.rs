//! The `NewSubshell` event.

/// A subshell has started: `( )`, `$( )`, a part of a pipeline or a background job. It
/// is sent there before any other code of the library runs, and not at all if none does.
///
/// ```
/// use bash_builtins::hooks::NewSubshell;
/// use bash_builtins::{Result, Shell, State, StateMut, builtin};
///
/// struct Seed(u32);
///
/// fn setup(sh: &Shell) -> Result<()> {
///     sh.insert_state(Seed(std::process::id()))?;
///     sh.add_hook(|mut seed: StateMut<Seed>, _: &NewSubshell| seed.0 = std::process::id())
/// }
///
/// #[builtin(on_load = setup)]
/// fn seed(seed: State<Seed>) {
///     println!("{}", seed.0);
/// }
/// ```
///
/// ```console
/// $ [[ $(seed) != $(seed) ]] && echo reseeded
/// reseeded
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewSubshell;

impl super::events::Event for NewSubshell {}
