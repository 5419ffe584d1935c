* A parcel firm chooses its fleet. The firm and its figures are invented.
* Objectives, each for a year: cost in thousands, tonnes of CO2, and late rounds.
NAME fleet
ROWS
 N  cost
 N  carbon
 N  late
 G  parcels
 L  drivers
 G  rural
 L  plugs
COLUMNS
    start     'MARKER'  'INTORG'
    diesel    cost       46    carbon   9.5
    diesel    late        6    parcels  160
    diesel    drivers     1    rural      1
    hybrid    cost       50    carbon   6.2
    hybrid    late        7    parcels  150
    hybrid    drivers     1    rural      1
    electric  cost       47    carbon   1.6
    electric  late       13    parcels  130
    electric  drivers     1    plugs      1
    bike      cost       29    carbon   0.2
    bike      late        4    parcels   60
    bike      drivers     1
    charger   cost       12    plugs     -4
    end       'MARKER'  'INTEND'
RHS
    limit     parcels  2000    drivers   20
    limit     rural       3
BOUNDS
 UP bound     diesel     14
 UP bound     hybrid     14
 UP bound     electric   12
 UP bound     bike        8
 UP bound     charger     3
ENDATA
