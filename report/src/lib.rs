//! Findings, status and the QA report in every output format.
