<?xml version="1.0" ?>
<State openmmVersion="8.6.1" stepCount="0" time="0" type="State" version="1">
	<PeriodicBoxVectors>
		<A x="2" y="0" z="0"/>
		<B x="0" y="2" z="0"/>
		<C x="0" y="0" z="2"/>
	</PeriodicBoxVectors>
	<Parameters/>
	<Energies KineticEnergy="9.905140717997812e-07" PotentialEnergy="-9.216104472977248"/>
	<Positions>
		<Position x="0" y="0" z="0"/>
		<Position x=".1" y="0" z="0"/>
	</Positions>
	<Velocities>
		<Velocity x="0" y="0" z="0"/>
		<Velocity x="0" y="0" z="0"/>
	</Velocities>
	<Forces>
		<Force x="15.046701180371016" y="0" z="0"/>
		<Force x="-15.046701180371016" y="0" z="0"/>
	</Forces>
</State>
