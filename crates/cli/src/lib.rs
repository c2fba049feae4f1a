//! The windward command.
