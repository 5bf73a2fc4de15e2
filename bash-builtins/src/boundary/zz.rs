use crate::{State, store::{read::x as y}}; fn f(){ super::entry::g() }
