//! Each feature of ODD, compiled against a small source and tried on documents.

mod attributes;
mod content;
mod documentation;
mod faults;
mod idioms;
mod modules;
mod rules;
mod selection;
mod support;
