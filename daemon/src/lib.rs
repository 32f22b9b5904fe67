//! The daemon: watcher, socket, dashboard, schedule and mail.
