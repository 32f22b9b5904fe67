//! `corpus daemon` and `corpus state`.

use crate::support::daemon::Daemon;
use crate::support::edition::edition;

#[test]
fn starts_and_stops() {
    let folder = edition();
    Daemon::start(&folder).stop().says("checked 3 of 3");
}
