//! SVG plots and self-contained HTML reports from plain numbers.
