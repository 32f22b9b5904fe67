//! Tests of first_contact.
