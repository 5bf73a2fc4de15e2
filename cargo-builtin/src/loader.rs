//! `NAME.bash`, which a script sources to enable all the builtins of a library.

use bash_builtins_test::__private::quote;

use crate::platform::Platform;
use crate::template::fill;

const TEMPLATE: &str = include_str!("../template/loader.bash.in");
/// Starts the line that lists the builtins, also in loaders that are installed already.
const LIST: &str = "    local __bb_names=(";

/// A library, by its path from the loader's folder.
pub struct Choice {
    /// `None` is tried everywhere.
    pub platform: Option<Platform>,
    pub file: String,
}

pub fn file_name(name: &str) -> String {
    format!("{name}.bash")
}

pub fn text(name: &str, builtins: &[String], choices: &[Choice]) -> String {
    let pattern = |choice: &Choice| choice.platform.map_or("?*".to_owned(), |p| p.to_string());
    let is_served = |platform: &Platform| choices.iter().any(|it| it.platform == Some(*platform));
    let arm = |choice: &Choice| {
        let successors = choice.platform.into_iter().flat_map(Platform::successors);
        let mut patterns: Vec<String> = vec![pattern(choice)];
        patterns.extend(
            successors
                .filter(|it| !is_served(it))
                .map(|it| it.to_string()),
        );
        format!(
            "{}) __bb_file={} ;;",
            patterns.join(" | "),
            quote(&choice.file)
        )
    };
    let arms: Vec<String> = choices.iter().map(arm).collect();
    let platforms: Vec<String> = choices.iter().map(pattern).collect();
    let values = [
        ("name", quote(name)),
        ("builtins", words(builtins)),
        ("files", arms.join("\n        ")),
        ("platforms", quote(platforms.join(", "))),
    ];
    fill(TEMPLATE, &values)
}

/// The same loader, for other builtins of the same library.
pub fn with_builtins(loader: &str, builtins: &[String]) -> String {
    let rewrite = |line: &str| match line.starts_with(LIST) {
        true => format!("{LIST}{})\n", words(builtins)),
        false => format!("{line}\n"),
    };
    loader.lines().map(rewrite).collect()
}

fn words(builtins: &[String]) -> String {
    builtins.iter().map(quote).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::{Choice, Platform, text};

    fn arms(processors: &[&str]) -> Vec<String> {
        let choice = |processor: &&str| Choice {
            platform: Platform::of_triple(&format!("{processor}-unknown-linux-gnueabihf")).ok(),
            file: processor.to_string(),
        };
        let loader = text("name", &[], &Vec::from_iter(processors.iter().map(choice)));
        let lines = loader.lines().filter(|line| line.contains(") __bb_file="));
        lines.map(|line| line.trim().replace('\'', "")).collect()
    }

    #[test]
    fn a_library_serves_later_processors_that_have_none_of_their_own() {
        let newer = "armv7-linux-gnu) __bb_file=armv7 ;;";
        assert_eq!(arms(&["armv7"]), [newer]);
        assert_eq!(
            arms(&["arm"]),
            ["armv6-linux-gnu | armv7-linux-gnu) __bb_file=arm ;;"]
        );
        assert_eq!(
            arms(&["arm", "armv7"]),
            ["armv6-linux-gnu) __bb_file=arm ;;", newer]
        );
    }
}
