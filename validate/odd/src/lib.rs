//! Compiles TEI ODD customizations to RELAX NG and Schematron.
