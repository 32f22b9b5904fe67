//! RELAX NG validation in the XML and compact syntaxes.
