//! One value that the library keeps, and the process that it belongs to.

use crate::error::{Error, ErrorKind, Result};
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::call::panic;
use crate::unsafe_core::frame::RawIo;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::interpose::{raw_io, threads};
use crate::unsafe_core::loader;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::fork::generation;
use std::any::{Any, TypeId, type_name};
use std::cell::{Cell, RefCell};
use std::mem;
use std::rc::{Rc, Weak};

pub(super) type Builder = Box<dyn Fn(&Shell) -> Result<Rc<dyn Any>>>;
pub(super) type ForkCheck = Box<dyn Fn(&mut dyn Any) -> Result<()>>;

/// How each process gets a value of its own.
pub(super) struct Recipe {
    pub(super) build: Builder,
    pub(super) before_fork: Option<ForkCheck>,
}

enum Content {
    /// Shared borrows are clones.
    Held(Rc<dyn Any>),
    /// An exclusive borrow has the value, or the closure that builds it is running.
    Lent,
    Poisoned,
    /// Not built yet, closed for a fork, or dropped at exit.
    Empty,
}

pub(super) struct Slot {
    pub(super) id: TypeId,
    pub(super) type_name: &'static str,
    /// "state" or "the handle's", for messages.
    noun: &'static str,
    /// Whether the value may own more than memory, such as a descriptor.
    has_destructor: bool,
    /// A service opens nothing unseen, and each process is to drop its own copy.
    is_service: bool,
    content: RefCell<Content>,
    content_made_in: Cell<u32>,
    recipe: Option<Recipe>,
    recipe_made_in: u32,
    /// Why the value was still open at the last fork.
    kept_open: RefCell<Option<String>>,
}

/// The values that exist in this process, and that are to be closed before a fork.
static CLOSABLE: ShellLocal<RefCell<Vec<Weak<Slot>>>> = ShellLocal::new(RefCell::new(Vec::new()));
static CLOSE_ALL: Listener = Listener::new(Event::BeforeFork, close_all);

#[cfg(feature = "service")]
fn is_service(id: TypeId) -> bool {
    use crate::unsafe_core::service::holder;
    Shell::current().is_some_and(|sh| holder::is_owner(sh, id))
}

#[cfg(not(feature = "service"))]
fn is_service(_: TypeId) -> bool {
    false
}

impl Slot {
    pub(super) fn holding<T: 'static>(noun: &'static str, value: T) -> Rc<Slot> {
        let content: Content = Content::Held(Rc::new(value));
        Slot::new::<T>(noun, content, None, mem::needs_drop::<T>())
    }

    /// For a value that owns nothing but memory, by its author's word.
    pub(super) fn plain<T: 'static>(noun: &'static str, value: T) -> Rc<Slot> {
        Slot::new::<T>(noun, Content::Held(Rc::new(value)), None, false)
    }

    pub(super) fn per_process<T: 'static>(noun: &'static str, recipe: Recipe) -> Rc<Slot> {
        Slot::new::<T>(noun, Content::Empty, Some(recipe), mem::needs_drop::<T>())
    }

    fn new<T: 'static>(
        noun: &'static str,
        content: Content,
        recipe: Option<Recipe>,
        has_destructor: bool,
    ) -> Rc<Slot> {
        Rc::new(Slot {
            id: TypeId::of::<T>(),
            type_name: type_name::<T>(),
            noun,
            has_destructor,
            is_service: recipe.is_none() && is_service(TypeId::of::<T>()),
            content: RefCell::new(content),
            content_made_in: Cell::new(generation()),
            recipe,
            recipe_made_in: generation(),
            kept_open: RefCell::new(None),
        })
    }

    pub(super) fn has_destructor(&self) -> bool {
        self.has_destructor
    }

    #[cold]
    fn failure(&self, kind: ErrorKind, problem: &str) -> Error {
        kind.error(format_args!("{} `{}` {problem}", self.noun, self.type_name))
    }

    fn is_inherited(&self) -> bool {
        self.content_made_in.get() != generation() && !self.is_service
    }

    /// Fails while a call in this process uses the value.
    pub(super) fn ensure_unborrowed(&self) -> Result<()> {
        match &*self.content.borrow() {
            _ if self.recipe.is_some() && self.is_inherited() => Ok(()),
            Content::Held(value) if Rc::strong_count(value) == 1 => Ok(()),
            Content::Poisoned | Content::Empty => Ok(()),
            _ => Err(self.busy()),
        }
    }

    fn busy(&self) -> Error {
        let problem: &str = match self.noun {
            "state" => "is already borrowed",
            _ => "is in use by an outer call",
        };
        self.failure(ErrorKind::Busy, problem)
    }

    /// Gives a shared borrow, and whether the value had to be built for it.
    pub(super) fn share(self: &Rc<Slot>, sh: &Shell) -> Result<(Rc<dyn Any>, bool)> {
        if self.has_destructor && !self.is_service {
            raw_io::prepare(sh, RawIo::Opens);
        }
        let is_new: bool = match &self.recipe {
            Some(recipe) => self.build_if_missing(sh, recipe)?,
            None => false,
        };
        match &*self.content.borrow() {
            Content::Held(value) => Ok((value.clone(), is_new)),
            Content::Lent => Err(self.busy()),
            Content::Poisoned => Err(self.failure(ErrorKind::Poisoned, "was poisoned by a panic")),
            Content::Empty => Err(self.failure(ErrorKind::NotFound, "has been dropped already")),
        }
    }

    /// Makes the borrow from [`share`](Self::share) the only reference.
    pub(super) fn lend(&self, shared: &Rc<dyn Any>) -> Result<()> {
        if Rc::strong_count(shared) > 2 {
            return Err(self.busy());
        }
        self.content.replace(Content::Lent);
        Ok(())
    }

    /// Ends an exclusive borrow that began in the process `lent_in`.
    pub(super) fn take_back(&self, value: Rc<dyn Any>, lent_in: u32, is_poisoned: bool) {
        if self.recipe.is_some() && lent_in != self.content_made_in.get() {
            mem::forget(value);
        } else if is_poisoned {
            self.content.replace(Content::Poisoned);
            mem::forget(value);
        } else {
            self.content.replace(Content::Held(value));
        }
    }

    fn build_if_missing(self: &Rc<Slot>, sh: &Shell, recipe: &Recipe) -> Result<bool> {
        threads::note_per_process_use(sh);
        let is_empty: bool = matches!(*self.content.borrow(), Content::Empty);
        if !is_empty && !self.is_inherited() {
            return Ok(false);
        }
        if !is_empty && recipe.before_fork.is_some() {
            let reason = self.kept_open.borrow();
            let reason: &str = reason.as_deref().unwrap_or("it was in use");
            let problem: String = format!("cannot be used in this subshell: {reason}");
            return Err(self.failure(ErrorKind::Unavailable, &problem));
        }
        mem::forget(self.content.replace(Content::Lent));
        self.content_made_in.set(generation());

        struct EmptyAgain<'a>(&'a Slot);

        impl Drop for EmptyAgain<'_> {
            fn drop(&mut self) {
                self.0.content.replace(Content::Empty);
            }
        }

        let on_failure: EmptyAgain<'_> = EmptyAgain(self);
        let value: Rc<dyn Any> = (recipe.build)(sh)?;
        mem::forget(on_failure);
        self.content.replace(Content::Held(value));
        if recipe.before_fork.is_some() {
            close_before_forks(sh, self);
        }
        Ok(true)
    }

    /// Drops the value, if it is this process's and nobody uses it.
    pub(super) fn end(&self) {
        if !self.is_inherited() && self.ensure_unborrowed().is_ok() {
            let content: Content = self.content.replace(Content::Empty);
            let _ = panic::catch(|| drop(content));
        }
    }

    /// For when the call that has borrowed the value is never going to give it back.
    pub(super) fn warn_if_borrowed(&self) {
        if self.has_destructor && !self.is_inherited() && self.ensure_unborrowed().is_err() {
            let problem: &str = "is not dropped, since the call that exits has borrowed it; \
                                 return `sh.exit(status)` instead";
            message::warning(
                self.failure(ErrorKind::Busy, problem)
                    .to_string()
                    .as_bytes(),
            );
        }
    }

    /// Whether it is closed now.
    fn close_for_fork(&self) -> bool {
        let check: Option<&ForkCheck> = self
            .recipe
            .as_ref()
            .and_then(|recipe| recipe.before_fork.as_ref());
        let Some(check) = check.filter(|_| !self.is_inherited()) else {
            return true;
        };
        let mut content: Content = self.content.replace(Content::Lent);
        let verdict: Option<Result<()>> = match &mut content {
            Content::Held(value) => Rc::get_mut(value).map(|value| {
                panic::catch(|| check(value))
                    .unwrap_or_else(|_| Err(Error::new("its check has panicked")))
            }),
            Content::Poisoned => Some(Err(Error::new("it was poisoned by a panic"))),
            Content::Lent | Content::Empty => None,
        };
        self.content.replace(content);
        if let Some(Ok(())) = verdict {
            self.end();
        }
        self.kept_open.replace(
            verdict
                .and_then(Result::err)
                .map(|error| error.with_causes()),
        );
        matches!(*self.content.borrow(), Content::Empty)
    }
}

/// A destructor in a subshell would flush the parent's buffer a second time, or
/// remove the parent's file.
impl Drop for Slot {
    fn drop(&mut self) {
        if self.is_inherited() {
            mem::forget(self.content.replace(Content::Empty));
        }
        if self.recipe_made_in != generation() {
            mem::forget(self.recipe.take());
        }
    }
}

fn close_before_forks(sh: &Shell, slot: &Rc<Slot>) {
    let mut closable = CLOSABLE.on(sh).borrow_mut();
    if closable.len() == closable.capacity() {
        closable.retain(|slot| slot.strong_count() > 0);
        let length: usize = closable.len();
        closable.reserve(length);
    }
    closable.push(Rc::downgrade(slot));
    loader::listen(sh, &CLOSE_ALL);
}

fn close_all(sh: &Shell) {
    let mut open: Vec<Weak<Slot>> = CLOSABLE.on(sh).take();
    open.retain(|slot| slot.upgrade().is_some_and(|slot| !slot.close_for_fork()));
    let mut closable = CLOSABLE.on(sh).borrow_mut();
    closable.append(&mut open);
    if closable.is_empty() {
        CLOSE_ALL.turn_off(sh);
    }
}

pub(super) fn forget_closable(sh: &Shell) {
    CLOSABLE.on(sh).take();
    CLOSE_ALL.turn_off(sh);
}
