// Two Toffolis that share a control. Merging saves two T gates, and a spider nest one more.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[5];
ccx q[0], q[1], q[2];
ccx q[0], q[3], q[4];
