//! Each feature of ODD, compiled against a small source and tried on documents.

mod attributes;
mod content;
mod datatypes;
mod departures;
mod documentation;
mod faults;
mod identifiers;
mod idioms;
mod modules;
mod replacements;
mod rules;
mod selection;
mod shared;
mod sources;
mod support;
mod unloadable;
