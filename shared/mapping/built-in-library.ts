/**
 * A static CMOS library from first principles. Area counts transistors, in units of the two of an inverter. A pin's
 * load is its logical effort. A delay is parasitic delay plus logical effort at a fanout of two, in units of an
 * inverter's; AND, OR and the buffer add an inverter to a lightly loaded first stage.
 */
export const BUILT_IN_GENLIB = `
GATE ZERO  0 Y=CONST0;
GATE ONE   0 Y=CONST1;
GATE BUF   2 Y=A;                PIN * NONINV  1    999 1.7 0 1.7 0
GATE INV   1 Y=!A;               PIN * INV     1    999 1.0 0 1.0 0
GATE NAND2 2 Y=!(A*B);           PIN * INV     1.33 999 1.6 0 1.6 0
GATE NAND3 3 Y=!(A*B*C);         PIN * INV     1.67 999 2.1 0 2.1 0
GATE NAND4 4 Y=!(A*B*C*D);       PIN * INV     2    999 2.7 0 2.7 0
GATE NOR2  2 Y=!(A+B);           PIN * INV     1.67 999 1.8 0 1.8 0
GATE NOR3  3 Y=!(A+B+C);         PIN * INV     2.33 999 2.6 0 2.6 0
GATE NOR4  4 Y=!(A+B+C+D);       PIN * INV     3    999 3.3 0 3.3 0
GATE AND2  3 Y=A*B;              PIN * NONINV  1.33 999 2.1 0 2.1 0
GATE OR2   3 Y=A+B;              PIN * NONINV  1.67 999 2.2 0 2.2 0
GATE AOI21 3 Y=!(A*B+C);         PIN * INV     2    999 2.1 0 2.1 0
GATE OAI21 3 Y=!((A+B)*C);       PIN * INV     2    999 2.1 0 2.1 0
GATE AOI22 4 Y=!(A*B+C*D);       PIN * INV     2    999 2.7 0 2.7 0
GATE OAI22 4 Y=!((A+B)*(C+D));   PIN * INV     2    999 2.7 0 2.7 0
GATE XOR2  5 Y=A*!B+!A*B;        PIN * UNKNOWN 3.67 999 3.4 0 3.4 0
GATE XNOR2 5 Y=A*B+!A*!B;        PIN * UNKNOWN 3.33 999 3.3 0 3.3 0
GATE MAJI3 5 Y=!(A*B+A*C+B*C);   PIN * INV     4    999 4.0 0 4.0 0
GATE MUX2  6 Y=!S*A+S*B;         PIN S UNKNOWN 3    999 4.0 0 4.0 0
                                 PIN * NONINV  2    999 3.0 0 3.0 0
`;
