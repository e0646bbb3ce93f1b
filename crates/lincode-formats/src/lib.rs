//! Generator matrices in the text formats of other tools.
