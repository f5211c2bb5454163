//! When a [`forecast`] may stand in for rustfmt: for many new files, under the default settings, and
//! only after the real one has agreed on a sample of them.

use std::path::PathBuf;

use schemast_base::workers;

use super::forecast::{self, Style};
use super::{CONFIG_NAMES, Formatted, Project, read_toml};

/// For fewer files than this, rustfmt is quick enough.
const MANY: usize = 100;

const SAMPLE: usize = 8;

impl Project<'_> {
    /// Formats the texts of `new` files, and `others` in the same run.
    pub(super) fn format_with_new<'t>(&self, new: &[&'t str], others: &[&'t str]) -> Formatted<'t> {
        let Some(style) = (new.len() >= MANY).then(|| self.default_style()).flatten() else {
            return self.format([new, others].concat());
        };
        let (mut forecasts, mut real) = (Vec::new(), others.to_vec());
        for (&text, forecast) in new.iter().zip(workers::map(new, |text| forecast::of(text, style)))
        {
            match forecast {
                Some(_) => forecasts.push((text, forecast)),
                None => real.push(text),
            }
        }
        // Those that are to change show the most.
        forecasts.sort_by_cached_key(|(text, forecast)| forecast.as_deref() == Some(text));
        let sample = &forecasts[..forecasts.len().min(SAMPLE)];
        real.extend(sample.iter().map(|(text, _)| text));
        let mut formatted = self.format(real);
        if sample.iter().all(|(text, forecast)| formatted[text] == *forecast) {
            formatted.extend(forecasts);
        } else {
            formatted.extend(self.format(forecasts.iter().map(|(text, _)| *text).collect()));
        }
        formatted
    }

    /// `None` if any setting may bear on the layout.
    fn default_style(&self) -> Option<Style> {
        let Some(config) = &self.config else {
            return Style::of(&self.edition).filter(|_| !has_user_config());
        };
        let settings = read_toml(config)?;
        let is_known =
            |key: &String| ["edition", "style_edition", "newline_style"].contains(&&**key);
        let edition =
            settings.get("style_edition").map_or(Some(&*self.edition), |own| own.as_str());
        Style::of(edition.filter(|_| settings.keys().all(is_known))?)
    }
}

/// rustfmt looks for one in these places if the project has none.
fn has_user_config() -> bool {
    let home = std::env::home_dir();
    let usual = [".config", "Library/Application Support", "AppData/Roaming"];
    let usual = usual.into_iter().filter_map(|folder| Some(home.as_ref()?.join(folder)));
    let chosen = ["XDG_CONFIG_HOME", "APPDATA"].into_iter().filter_map(std::env::var_os);
    let folders = usual.chain(chosen.map(PathBuf::from)).map(|folder| folder.join("rustfmt"));
    let mut folders = folders.chain(home.clone());
    folders.any(|folder| CONFIG_NAMES.iter().any(|name| folder.join(name).exists()))
}
