//! Safe wrappers of bash's functions and global variables.

pub(crate) mod getopt;
