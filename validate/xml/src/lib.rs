//! XML parsing with exact positions, entities, encodings and XInclude.
