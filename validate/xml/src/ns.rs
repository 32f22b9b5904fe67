//! Namespace names.

/// The namespace of `xml:id`, `xml:lang` and `xml:base`.
pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
/// The namespace of namespace declarations.
pub const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
/// TEI P5.
pub const TEI: &str = "http://www.tei-c.org/ns/1.0";
/// The content of TEI's `egXML`.
pub const TEI_EXAMPLES: &str = "http://www.tei-c.org/ns/Examples";
/// XInclude.
pub const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";
/// RELAX NG.
pub const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
/// RELAX NG's DTD compatibility annotations, such as `a:documentation`.
pub const RELAX_NG_ANNOTATIONS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";
/// ISO Schematron.
pub const SCHEMATRON: &str = "http://purl.oclc.org/dsdl/schematron";
/// Schematron 1.5.
pub const SCHEMATRON_1_5: &str = "http://www.ascc.net/xml/schematron";
/// Schematron Quick Fixes.
pub const QUICK_FIXES: &str = "http://www.schematron-quickfix.com/validator/process";
/// The attribute that names the `constraintSpec` from which a Schematron pattern was compiled.
pub const CORPUS_ODD: &str = "urn:x-corpus:odd";
/// XSLT.
pub const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";
/// W3C XML Schema.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema";
/// The attributes by which a document speaks to an XSD validator.
pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// The XSD datatype library of RELAX NG.
pub const XSD_DATATYPES: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
