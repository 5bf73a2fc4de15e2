//! How one cell of the screen looks.

/// A colour on the screen.
///
/// ```
/// use bash_builtins_test::{CellColor, CellStyle};
///
/// assert_eq!(CellStyle::default().color, CellColor::Default);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellColor {
    /// The terminal's own.
    #[default]
    Default,
    /// One of the 256. Red is 1, green is 2, yellow is 3 and grey is 8.
    Indexed(u8),
    /// Red, green and blue.
    Rgb(u8, u8, u8),
}

/// How a cell looks, from [`Terminal::style`](crate::Terminal::style). The default is
/// ordinary text.
///
/// ```
/// # use bash_builtins_test::{Bash, CellStyle};
/// Bash::bare().terminal(|term| assert_eq!(term.style(0, 0), CellStyle::default()));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CellStyle {
    /// Of the text.
    pub color: CellColor,
    /// Behind the text.
    pub background: CellColor,
    /// In bold.
    pub is_bold: bool,
    /// Fainter than other text.
    pub is_dim: bool,
    /// In italics.
    pub is_italic: bool,
    /// Underlined.
    pub is_underlined: bool,
    /// With its two colours swapped.
    pub is_reversed: bool,
}

pub(super) fn style_of(cell: &vt100::Cell) -> CellStyle {
    let convert = |color: vt100::Color| match color {
        vt100::Color::Default => CellColor::Default,
        vt100::Color::Idx(index) => CellColor::Indexed(index),
        vt100::Color::Rgb(red, green, blue) => CellColor::Rgb(red, green, blue),
    };
    CellStyle {
        color: convert(cell.fgcolor()),
        background: convert(cell.bgcolor()),
        is_bold: cell.bold(),
        is_dim: cell.dim(),
        is_italic: cell.italic(),
        is_underlined: cell.underline(),
        is_reversed: cell.inverse(),
    }
}
