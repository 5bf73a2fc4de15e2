//! Puts the parser aside in the middle of a command, so that other code can be parsed.
//!
//! Bash's `save_parser_state` keeps a part of the state, and clears none of it: code that
//! is parsed next would start inside the user's open quote or `case`.

use crate::symbols::*;
use std::ffi::{c_char, c_int, c_void};
use std::ptr;

/// `struct dstack`: the quotes and brackets that are open.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
struct Delimiters {
    stack: *mut c_char,
    depth: c_int,
    capacity: c_int,
}

/// What the parser knows about the command that it is reading. Only the unfinished line of a
/// here-document is missing, which bash keeps in a static that cannot be reached.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct ParserState {
    parser: *mut c_void,
    input_line: *mut c_void,
    delimiters: Delimiters,
    prompt: *mut c_char,
}

impl ParserState {
    /// Leaves the parser as it is at the start of a line.
    ///
    /// # Safety
    ///
    /// The rules of the [crate] apply, and the parser is waiting for input.
    pub unsafe fn save() -> ParserState {
        const NEWLINE: c_int = b'\n' as c_int;
        // The last three tokens, the current one, and from 5.3 one that was put back.
        let mut tokens: [c_int; 5] = [NEWLINE, 0, 0, NEWLINE, 0];
        // SAFETY: the caller's promise. Given null, both functions allocate their struct,
        // whose size differs between releases.
        unsafe {
            let saved = ParserState {
                parser: save_parser_state(ptr::null_mut()),
                input_line: save_input_line_state(ptr::null_mut()),
                delimiters: dstack().cast::<Delimiters>().replace(Delimiters {
                    stack: ptr::null_mut(),
                    depth: 0,
                    capacity: 0,
                }),
                prompt: *current_prompt_string(),
            };
            (*parser_state(), *need_here_doc()) = (0, 0);
            restore_token_state(tokens.as_mut_ptr());
            saved
        }
    }

    /// Lets the parser go on with its command. `$?` and `PIPESTATUS` come back too.
    ///
    /// # Safety
    ///
    /// The rules of the [crate] apply, and each state is restored once. It can jump.
    pub unsafe fn restore(self) {
        // SAFETY: the caller's promise.
        unsafe {
            self.put_back();
            // A syntax error leaves a newline to be read next. Bash 4.4 only drops that
            // after it has run the code of a variable.
            match present::reset_readahead_token() {
                true => reset_readahead_token(),
                false => execute_variable_command(c"".as_ptr(), c"key".as_ptr()),
            }
            *current_prompt_string() = self.prompt;
            crate::compat::update_ps0_prompt();
        }
    }

    /// [`restore`](Self::restore), when a jump is going to leave readline. It keeps `$?`,
    /// which may be the status to exit with.
    ///
    /// # Safety
    ///
    /// The rules of the [crate] apply, and each state is restored once.
    pub unsafe fn restore_before_jump(self, abandons_command: bool) {
        // SAFETY: the caller's promise.
        unsafe {
            let status: c_int = *last_command_exit_value();
            self.put_back();
            *last_command_exit_value() = status;
            if abandons_command {
                reset_parser();
            }
        }
    }

    /// # Safety
    ///
    /// As for [`restore_before_jump`](Self::restore_before_jump).
    unsafe fn put_back(self) {
        // SAFETY: the caller's promise. Bash has allocated all that is freed here.
        unsafe {
            restore_parser_state(self.parser);
            restore_input_line_state(self.input_line);
            xfree(self.parser);
            xfree(self.input_line);
            let nested: Delimiters = dstack().cast::<Delimiters>().replace(self.delimiters);
            xfree(nested.stack.cast());
        }
    }
}
