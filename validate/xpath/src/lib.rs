//! XPath 2.0, with the parts of 3.1 and XSLT that Schematron schemas use.
