//! `Style` and `Color`, and the escape sequence that stands for them.

/// A colour. The named ones follow the terminal's theme.
///
/// ```
/// use bash_builtins::prompt::{Color, Style};
///
/// assert_eq!(Style::from(Color::Red), Style::new().color(Color::Red));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Color {
    /// Colour 0.
    Black,
    /// Colour 1.
    Red,
    /// Colour 2.
    Green,
    /// Colour 3.
    Yellow,
    /// Colour 4.
    Blue,
    /// Colour 5.
    Magenta,
    /// Colour 6.
    Cyan,
    /// Colour 7.
    White,
    /// One of the terminal's 256 colours. Those from 8 to 15 are the bright ones.
    Indexed(u8),
    /// Red, green and blue.
    Rgb(u8, u8, u8),
}

impl Color {
    /// `base` is 30 for the text, and 40 for the background.
    fn sgr(self, base: u8) -> String {
        let index: u8 = match self {
            Color::Black => 0,
            Color::Red => 1,
            Color::Green => 2,
            Color::Yellow => 3,
            Color::Blue => 4,
            Color::Magenta => 5,
            Color::Cyan => 6,
            Color::White => 7,
            Color::Indexed(index) => index,
            Color::Rgb(red, green, blue) => return format!("{};2;{red};{green};{blue}", base + 8),
        };
        match index {
            0..8 => (base + index).to_string(),
            8..16 => (base + 60 + index - 8).to_string(),
            _ => format!("{};5;{index}", base + 8),
        }
    }
}

/// How a part of the line looks. Under `NO_COLOR` its colours are left out.
///
/// ```
/// use bash_builtins::prompt::{Color, Style};
///
/// const WARNING: Style = Style::new().color(Color::Red).bold();
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Style {
    color: Option<Color>,
    background: Option<Color>,
    /// Bit N stands for the SGR parameter N.
    attributes: u8,
}

impl Style {
    /// The look of ordinary text.
    ///
    /// ```
    /// # use bash_builtins::prompt::Style;
    /// assert_eq!(Style::new(), Style::default());
    /// ```
    pub const fn new() -> Style {
        Style {
            color: None,
            background: None,
            attributes: 0,
        }
    }

    /// With this colour for the text.
    ///
    /// ```
    /// # use bash_builtins::prompt::{Color, Style};
    /// let orange = Style::new().color(Color::Rgb(255, 128, 0));
    /// ```
    pub const fn color(mut self, color: Color) -> Style {
        self.color = Some(color);
        self
    }

    /// With this colour behind the text.
    ///
    /// ```
    /// # use bash_builtins::prompt::{Color, Style};
    /// let alarm = Style::new().background(Color::Red);
    /// ```
    pub const fn background(mut self, color: Color) -> Style {
        self.background = Some(color);
        self
    }

    /// In bold.
    ///
    /// ```
    /// let keyword = bash_builtins::prompt::Style::new().bold();
    /// ```
    pub const fn bold(self) -> Style {
        self.with_attribute(1)
    }

    /// Fainter than other text.
    ///
    /// ```
    /// let comment = bash_builtins::prompt::Style::new().dim();
    /// ```
    pub const fn dim(self) -> Style {
        self.with_attribute(2)
    }

    /// In italics.
    ///
    /// ```
    /// let variable = bash_builtins::prompt::Style::new().italic();
    /// ```
    pub const fn italic(self) -> Style {
        self.with_attribute(3)
    }

    /// Underlined.
    ///
    /// ```
    /// let path = bash_builtins::prompt::Style::new().underline();
    /// ```
    pub const fn underline(self) -> Style {
        self.with_attribute(4)
    }

    const fn with_attribute(mut self, parameter: u8) -> Style {
        self.attributes |= 1 << parameter;
        self
    }

    /// The parameters of its SGR sequence, which are empty for ordinary text.
    pub(super) fn sgr(self, has_colors: bool) -> String {
        let attributes = (0..8_u8).filter(|parameter| self.attributes & 1 << parameter != 0);
        let colors = [(self.color, 30), (self.background, 40)].into_iter();
        let colors =
            colors.filter_map(|(color, base)| Some(color.filter(|_| has_colors)?.sgr(base)));
        let parameters: Vec<String> = attributes.map(|it| it.to_string()).chain(colors).collect();
        parameters.join(";")
    }
}

impl From<Color> for Style {
    fn from(color: Color) -> Style {
        Style::new().color(color)
    }
}
