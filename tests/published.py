"""The figures that the BIPM printed for five comparisons: four KCDB sheets, and Metrologia 40 (2003) 06018.

A row has D_i and U_i, then D_ij and U_ij against each laboratory below it.
"""

PUBLISHED = {
    "BIPM.RI(II)-K1.I-123": """
        reference   120.25 0.41
        IRMM        -0.1 1.3 | 0.1 1.7 | 0.7 1.9 | -1.3 3.0 | -0.4 1.4
        LNE-LNHB    -0.2 1.1 | 0.6 1.5 | -1.4 2.8 | -0.5 0.9
        IRA         -0.8 1.2 | -2.0 2.8 | -1.0 1.4
        PTB         1.2 2.0 | 0.9 2.7
        NPL         0.2 1.2
    """,
    "BIPM.RI(II)-K1.Co-56": """
        reference   5066 14
        NPL         11 50 | 13 75 | -18 64 | 47 84
        PTB         -3 38 | -31 45 | 34 70
        LNE-LNHB    29 26 | 65 58
        CMI-IIR     -37 46
    """,
    "BIPM.RI(II)-K1.Np-237": """
        reference   74.85 0.11
        BIPM        0.6 1.6 | 0.7 1.6 | 0.5 1.6 | 0.2 1.6 | -0.1 1.8 | 1.2 1.8 | 1.4 2.3
        PTB         -0.1 0.3 | -0.2 0.6 | -0.5 0.6 | -0.8 0.9 | 0.5 1.0 | 0.7 1.7
        IRMM        0.1 0.3 | -0.3 0.6 | -0.6 0.8 | 0.7 1.0 | 0.9 1.7
        LNE-LNHB    0.4 0.5 | -0.3 0.9 | 1.0 1.0 | 1.2 1.7
        CIEMAT      0.7 0.8 | 1.3 1.2 | 1.5 1.8
        NPL         -0.6 0.9 | 0.2 1.9
        NRC         -0.8 1.7
    """,
    "BIPM.RI(II)-K1.Ga-67": """
        reference   116.04 0.52
        CMI-IIR     2.8 1.9 | 4.2 2.4 | 2.8 3.6 | 2.4 2.3 | 3.6 2.5 | 2.6 2.3 | 3.6 2.4
        BNM-LNHB    -1.4 1.0 | -1.4 2.9 | -1.8 1.1 | -0.6 1.5 | -1.6 1.2 | -0.6 1.2
        NPL         0.0 2.4 | -0.4 2.9 | 0.8 3.1 | -0.2 2.9 | 0.8 2.9
        CSIR-NML    0.4 0.8 | 1.2 1.4 | 0.2 0.9 | 1.2 1.0
        OMH         -0.8 1.2 | -1.0 1.4 | 0.0 1.5
        NIST        0.2 0.9 | 1.0 1.1
        NMIJ        -0.9 0.9
    """,
    "BIPM.RI(II)-K1.Am-241": """
        reference   2055.8 2.8
        NPL         1 10
        VNIIM       -3 14
        POLATOM     4 25
        MKEH        -18 11
        LNE-LNHB    -13 13
        BARC        11 16
        BEV         17 21
        BIPM        4 11
        CIEMAT      5 13
        CMI-IIR     2 11
        CNEA        -6 13
        IFIN-HH     24 17
        ININ        5 101
        JRC         3 9
        KRISS       5 14
        LNMRI/IRD   20 10
        NIST        -1 11
        NMIJ        4 13
        NMISA       10 9
        PTB         -1 11
        SMU         22 51
        BelGIM      4 48
        CENTIS-DMR  -13 27
    """,
}
