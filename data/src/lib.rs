//! Small public records bundled with Windward.
