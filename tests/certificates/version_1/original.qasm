OPENQASM 2.0;
include "qelib1.inc";
gate pair a { t a; t a; }
qreg q[7];
creg c[1];
// Thirteen of the fifteen parities of four qubits.
t q[0];
t q[1];
cx q[0],q[1]; t q[1]; cx q[0],q[1];
t q[2];
cx q[0],q[2]; t q[2]; cx q[0],q[2];
cx q[1],q[2]; t q[2]; cx q[1],q[2];
cx q[0],q[2]; cx q[1],q[2]; t q[2]; cx q[0],q[2]; cx q[1],q[2];
t q[3];
cx q[0],q[3]; t q[3]; cx q[0],q[3];
cx q[1],q[3]; t q[3]; cx q[1],q[3];
cx q[0],q[3]; cx q[1],q[3]; t q[3]; cx q[0],q[3]; cx q[1],q[3];
cx q[2],q[3]; t q[3]; cx q[2],q[3];
cx q[0],q[3]; cx q[2],q[3]; t q[3]; cx q[0],q[3]; cx q[2],q[3];
h q[0]; rz(0.25) q[0]; t q[0];
// The numbers of the rotations inside these gates are part of the format.
ccx q[4],q[5],q[6]; t q[4]; tdg q[5]; h q[6]; t q[6]; h q[6];
crz(0.5) q[4],q[5]; cu1(pi/2) q[4],q[5]; ch q[5],q[6]; u3(0.1,0.2,0.3) q[6];
measure q[0] -> c[0];
if (c==1) pair q[1];
