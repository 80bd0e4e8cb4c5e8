// Adds the product of a and b to c, in the field of 16 elements (x^4 = x + 1).
OPENQASM 2.0;
include "qelib1.inc";
qreg a[4];
qreg b[4];
qreg c[4];

// The terms of degree 0
ccx a[0], b[0], c[0];

// The terms of degree 1
ccx a[0], b[1], c[1];
ccx a[1], b[0], c[1];

// The terms of degree 2
ccx a[0], b[2], c[2];
ccx a[1], b[1], c[2];
ccx a[2], b[0], c[2];

// The terms of degree 3
ccx a[0], b[3], c[3];
ccx a[1], b[2], c[3];
ccx a[2], b[1], c[3];
ccx a[3], b[0], c[3];

// The terms of degree 4
cx c[0], c[1];
ccx a[1], b[3], c[0];
ccx a[2], b[2], c[0];
ccx a[3], b[1], c[0];
cx c[0], c[1];

// The terms of degree 5
cx c[1], c[2];
ccx a[2], b[3], c[1];
ccx a[3], b[2], c[1];
cx c[1], c[2];

// The terms of degree 6
cx c[2], c[3];
ccx a[3], b[3], c[2];
cx c[2], c[3];
