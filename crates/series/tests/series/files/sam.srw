1,Town,ST,Land,2013,40.0,-100.0,500,1,8760
Made-up values
Temperature,Pressure,Speed,Direction,Speed,Direction
C,atm,m/s,degrees,m/s,degrees
50,50,50,50,80,80
4.0,0.9,4.0,210,5.0,215
4.0,0.9,4.0,210,6.5,215
4.0,0.9,4.0,210,7.0,215
