//! ISO Schematron and Schematron 1.5.
