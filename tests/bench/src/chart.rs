//! Draws times as bars.

/// Each a label and milliseconds.
pub type Bars = Vec<(&'static str, f64)>;

/// Each group has a scale of its own, from zero.
pub fn draw(groups: &[(&str, Bars)]) -> String {
    let (mut y, mut shapes) = (0, String::new());
    for (title, bars) in groups {
        y += 36;
        shapes += &format!("<text x='16' y='{y}' font-weight='600'>{title}</text>\n");
        let longest = bars.iter().map(|(_, millis)| *millis).fold(0.0, f64::max);
        for (label, millis) in bars {
            y += 28;
            let (width, color) = (
                340.0 * millis / longest,
                if label.starts_with("Latchkey") { "#3451d1" } else { "#9aa0ac" },
            );
            shapes += &format!("<text x='320' y='{y}' text-anchor='end'>{label}</text>\n");
            shapes += &format!(
                "<rect x='330' y='{}' width='{width:.1}' height='18' fill='{color}'/>\n",
                y - 14
            );
            shapes += &format!("<text x='{:.0}' y='{y}'>{millis:.0} ms</text>\n", 338.0 + width);
        }
    }
    let frame = format!(
        "viewBox='0 0 750 {}' font-family='sans-serif' font-size='14' fill='#17181c'",
        y + 22
    );
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' {frame}>\n<rect width='100%' height='100%' fill='#fff'/>\n{shapes}</svg>\n"
    )
}
