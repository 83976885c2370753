<?xml version="1.0" ?>
<System openmmVersion="8.6.1" type="System" version="1">
	<PeriodicBoxVectors>
		<A x="2" y="0" z="0"/>
		<B x="0" y="2" z="0"/>
		<C x="0" y="0" z="2"/>
	</PeriodicBoxVectors>
	<Particles>
		<Particle mass="12"/>
		<Particle mass="14"/>
		<Particle mass="12"/>
		<Particle mass="16"/>
		<Particle mass="0"/>
	</Particles>
	<Constraints/>
	<Forces>
		<Force forceGroup="0" name="HarmonicBondForce" type="HarmonicBondForce" usesPeriodic="0" version="2">
			<Bonds>
				<Bond d=".15" k="1000" p1="0" p2="1"/>
				<Bond d=".15" k="1000" p1="1" p2="2"/>
				<Bond d=".15" k="1000" p1="2" p2="3"/>
				<Bond d=".15" k="1000" p1="3" p2="4"/>
			</Bonds>
		</Force>
		<Force forceGroup="0" name="HarmonicAngleForce" type="HarmonicAngleForce" usesPeriodic="0" version="2">
			<Angles>
				<Angle a="1.9" k="100" p1="0" p2="1" p3="2"/>
			</Angles>
		</Force>
		<Force forceGroup="0" name="PeriodicTorsionForce" type="PeriodicTorsionForce" usesPeriodic="0" version="2">
			<Torsions>
				<Torsion k="3" p1="0" p2="1" p3="2" p4="3" periodicity="2" phase=".5"/>
			</Torsions>
		</Force>
		<Force forceGroup="0" name="RBTorsionForce" type="RBTorsionForce" usesPeriodic="0" version="2">
			<Torsions>
				<Torsion c0="1" c1="2" c2="3" c3="4" c4="5" c5="6" p1="1" p2="2" p3="3" p4="4"/>
			</Torsions>
		</Force>
		<Force forceGroup="0" name="CMAPTorsionForce" type="CMAPTorsionForce" usesPeriodic="0" version="2">
			<Maps>
				<Map size="3">
					<Energy e="1"/>
					<Energy e="4"/>
					<Energy e="2"/>
					<Energy e="0"/>
					<Energy e="5"/>
					<Energy e="3"/>
					<Energy e="2"/>
					<Energy e="2"/>
					<Energy e="7"/>
				</Map>
			</Maps>
			<Torsions>
				<Torsion a1="0" a2="1" a3="2" a4="3" b1="1" b2="2" b3="3" b4="4" map="0"/>
			</Torsions>
		</Force>
		<Force alpha="0" cutoff="1" dispersionCorrection="1" ewaldTolerance=".0005" exceptionsUsePeriodic="0" forceGroup="0" includeDirectSpace="1" ljAlpha="0" ljnx="0" ljny="0" ljnz="0" method="0" name="NonbondedForce" nx="0" ny="0" nz="0" recipForceGroup="-1" rfDielectric="78.3" switchingDistance="-1" type="NonbondedForce" useSwitchingFunction="0" version="4">
			<GlobalParameters>
				<Parameter default=".5" name="lambda"/>
			</GlobalParameters>
			<ParticleOffsets>
				<Offset eps=".1" parameter="lambda" particle="4" q=".2" sig="0"/>
			</ParticleOffsets>
			<ExceptionOffsets/>
			<Particles>
				<Particle eps=".5" q=".3" sig=".2"/>
				<Particle eps=".5" q="-.4" sig=".2"/>
				<Particle eps=".5" q=".2" sig=".2"/>
				<Particle eps=".5" q="-.5" sig=".2"/>
				<Particle eps=".5" q=".4" sig=".2"/>
			</Particles>
			<Exceptions>
				<Exception eps="0" p1="0" p2="1" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="2" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="2" q="0" sig="1"/>
				<Exception eps=".25" p1="0" p2="3" q="-.075" sig=".2"/>
				<Exception eps="0" p1="1" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="3" q="0" sig="1"/>
				<Exception eps=".25" p1="1" p2="4" q="-.08000000000000002" sig=".2"/>
				<Exception eps="0" p1="2" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="4" q="0" sig="1"/>
			</Exceptions>
		</Force>
		<Force cutoff="1" forceGroup="0" method="0" name="GBSAOBCForce" soluteDielectric="1" solventDielectric="78.3" surfaceAreaEnergy="2.25936" type="GBSAOBCForce" version="2">
			<Particles>
				<Particle q=".3" r=".15" scale=".8"/>
				<Particle q="-.4" r=".15" scale=".8"/>
				<Particle q=".2" r=".15" scale=".8"/>
				<Particle q="-.5" r=".15" scale=".8"/>
				<Particle q=".4" r=".15" scale=".8"/>
			</Particles>
		</Force>
		<Force cutoff="1" forceGroup="0" method="0" name="CustomGBForce" type="CustomGBForce" version="2">
			<PerParticleParameters>
				<Parameter name="q"/>
			</PerParticleParameters>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<ComputedValues>
				<Value expression="q2^2/r" name="I" type="2"/>
				<Value expression="1/(1+I)" name="B" type="0"/>
			</ComputedValues>
			<EnergyTerms>
				<Term expression="q*B" type="0"/>
				<Term expression="q1*q2*B1*B2/r" type="1"/>
			</EnergyTerms>
			<Particles>
				<Particle param1=".3"/>
				<Particle param1="-.4"/>
				<Particle param1=".2"/>
				<Particle param1="-.5"/>
				<Particle param1=".4"/>
			</Particles>
			<Exclusions/>
			<Functions/>
		</Force>
		<Force energy="k*lambda/r" forceGroup="0" name="CustomBondForce" type="CustomBondForce" usesPeriodic="0" version="3">
			<PerBondParameters>
				<Parameter name="k"/>
			</PerBondParameters>
			<GlobalParameters>
				<Parameter default=".5" name="lambda"/>
			</GlobalParameters>
			<EnergyParameterDerivatives/>
			<Bonds>
				<Bond p1="0" p2="3" param1="2"/>
			</Bonds>
		</Force>
		<Force energy="cos(theta)" forceGroup="0" name="CustomAngleForce" type="CustomAngleForce" usesPeriodic="0" version="3">
			<PerAngleParameters/>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<Angles>
				<Angle p1="1" p2="2" p3="3"/>
			</Angles>
		</Force>
		<Force energy="sin(theta)" forceGroup="0" name="CustomTorsionForce" type="CustomTorsionForce" usesPeriodic="0" version="3">
			<PerTorsionParameters/>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<Torsions>
				<Torsion p1="0" p2="1" p3="2" p4="4"/>
			</Torsions>
		</Force>
		<Force energy="k*(x*y + z)" forceGroup="0" name="CustomExternalForce" type="CustomExternalForce" version="1">
			<PerParticleParameters>
				<Parameter name="k"/>
			</PerParticleParameters>
			<GlobalParameters/>
			<Particles>
				<Particle index="1" param1="3"/>
			</Particles>
		</Force>
		<Force cutoff="1" energy="a(t1,t2)*w1*w2*f(r)" forceGroup="0" method="0" name="CustomNonbondedForce" switchingDistance="-1" type="CustomNonbondedForce" useLongRangeCorrection="0" useSwitchingFunction="0" version="3">
			<PerParticleParameters>
				<Parameter name="t"/>
			</PerParticleParameters>
			<GlobalParameters/>
			<ComputedValues>
				<Value expression="1+t" name="w"/>
			</ComputedValues>
			<EnergyParameterDerivatives/>
			<Particles>
				<Particle param1="0"/>
				<Particle param1="1"/>
				<Particle param1="0"/>
				<Particle param1="1"/>
				<Particle param1="0"/>
			</Particles>
			<Exclusions/>
			<Functions>
				<Function name="a" type="Discrete2DFunction" version="1" xsize="2" ysize="2">
					<Values>
						<Value v="1"/>
						<Value v="2"/>
						<Value v="2"/>
						<Value v="3"/>
					</Values>
				</Function>
				<Function max="1" min="0" name="f" periodic="0" type="Continuous1DFunction" version="2">
					<Values>
						<Value v="3"/>
						<Value v="1"/>
						<Value v="2"/>
						<Value v="0"/>
					</Values>
				</Function>
			</Functions>
			<InteractionGroups>
				<InteractionGroup>
					<Set1>
						<Particle index="0"/>
						<Particle index="1"/>
					</Set1>
					<Set2>
						<Particle index="1"/>
						<Particle index="3"/>
						<Particle index="4"/>
					</Set2>
				</InteractionGroup>
			</InteractionGroups>
		</Force>
		<Force energy="distance(p1,p3)*y2" forceGroup="0" name="CustomCompoundBondForce" particles="3" type="CustomCompoundBondForce" usesPeriodic="0" version="3">
			<PerBondParameters/>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<Bonds>
				<Bond p1="0" p2="2" p3="4"/>
			</Bonds>
			<Functions/>
		</Force>
		<Force energy="distance(g1,g2)^2" forceGroup="0" groups="2" name="CustomCentroidBondForce" type="CustomCentroidBondForce" usesPeriodic="0" version="3">
			<PerBondParameters/>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<Groups>
				<Group>
					<Particle p="0"/>
					<Particle p="1"/>
				</Group>
				<Group>
					<Particle p="3" weight="1"/>
					<Particle p="4" weight="2"/>
				</Group>
			</Groups>
			<Bonds>
				<Bond g1="0" g2="1"/>
			</Bonds>
			<Functions/>
		</Force>
	</Forces>
</System>
