//! XML Schema datatypes and regular expressions.
