<?xml version="1.0" ?>
<System openmmVersion="8.6.1" type="System" version="1">
	<PeriodicBoxVectors>
		<A x="2" y="0" z="0"/>
		<B x="0" y="2" z="0"/>
		<C x="0" y="0" z="2"/>
	</PeriodicBoxVectors>
	<Particles>
		<Particle mass="1.007947"/>
		<Particle mass="12.01078"/>
		<Particle mass="12.01078"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="14.00672"/>
		<Particle mass="1.007947"/>
		<Particle mass="12.01078"/>
		<Particle mass="1.007947"/>
		<Particle mass="12.01078"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="12.01078"/>
		<Particle mass="15.99943"/>
		<Particle mass="14.00672"/>
		<Particle mass="1.007947"/>
		<Particle mass="12.01078"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
	</Particles>
	<Constraints/>
	<Forces>
		<Force forceGroup="0" name="HarmonicBondForce" type="HarmonicBondForce" usesPeriodic="0" version="2">
			<Bonds>
				<Bond d=".109" k="284512" p1="0" p2="1"/>
				<Bond d=".1522" k="265265.6" p1="1" p2="2"/>
				<Bond d=".109" k="284512" p1="1" p2="3"/>
				<Bond d=".109" k="284512" p1="1" p2="4"/>
				<Bond d=".1229" k="476976" p1="2" p2="5"/>
				<Bond d=".1335" k="410032" p1="2" p2="6"/>
				<Bond d=".101" k="363171.2" p1="6" p2="7"/>
				<Bond d=".1449" k="282001.6" p1="6" p2="8"/>
				<Bond d=".109" k="284512" p1="8" p2="9"/>
				<Bond d=".1526" k="259408" p1="8" p2="10"/>
				<Bond d=".109" k="284512" p1="10" p2="11"/>
				<Bond d=".109" k="284512" p1="10" p2="12"/>
				<Bond d=".109" k="284512" p1="10" p2="13"/>
				<Bond d=".1522" k="265265.6" p1="8" p2="14"/>
				<Bond d=".1229" k="476976" p1="14" p2="15"/>
				<Bond d=".1335" k="410032" p1="14" p2="16"/>
				<Bond d=".101" k="363171.2" p1="16" p2="17"/>
				<Bond d=".1449" k="282001.6" p1="16" p2="18"/>
				<Bond d=".109" k="284512" p1="18" p2="19"/>
				<Bond d=".109" k="284512" p1="18" p2="20"/>
				<Bond d=".109" k="284512" p1="18" p2="21"/>
			</Bonds>
		</Force>
		<Force forceGroup="0" name="PeriodicTorsionForce" type="PeriodicTorsionForce" usesPeriodic="0" version="2">
			<Torsions>
				<Torsion k="3.3472" p1="0" p2="1" p3="2" p4="5" periodicity="1" phase="0"/>
				<Torsion k=".33472" p1="0" p2="1" p3="2" p4="5" periodicity="3" phase="3.14159265359"/>
				<Torsion k="10.46" p1="1" p2="2" p3="6" p4="7" periodicity="2" phase="3.14159265359"/>
				<Torsion k="10.46" p1="1" p2="2" p3="6" p4="8" periodicity="2" phase="3.14159265359"/>
				<Torsion k="1.6736" p1="2" p2="6" p3="8" p4="10" periodicity="3" phase="0"/>
				<Torsion k="8.368" p1="2" p2="6" p3="8" p4="10" periodicity="2" phase="0"/>
				<Torsion k="8.368" p1="2" p2="6" p3="8" p4="10" periodicity="1" phase="0"/>
				<Torsion k="1.75728" p1="2" p2="6" p3="8" p4="14" periodicity="3" phase="0"/>
				<Torsion k="1.12968" p1="2" p2="6" p3="8" p4="14" periodicity="2" phase="0"/>
				<Torsion k="3.3472" p1="3" p2="1" p3="2" p4="5" periodicity="1" phase="0"/>
				<Torsion k=".33472" p1="3" p2="1" p3="2" p4="5" periodicity="3" phase="3.14159265359"/>
				<Torsion k="3.3472" p1="4" p2="1" p3="2" p4="5" periodicity="1" phase="0"/>
				<Torsion k=".33472" p1="4" p2="1" p3="2" p4="5" periodicity="3" phase="3.14159265359"/>
				<Torsion k="10.46" p1="5" p2="2" p3="6" p4="7" periodicity="2" phase="3.14159265359"/>
				<Torsion k="8.368" p1="5" p2="2" p3="6" p4="7" periodicity="1" phase="0"/>
				<Torsion k="10.46" p1="5" p2="2" p3="6" p4="8" periodicity="2" phase="3.14159265359"/>
				<Torsion k=".650844444444" p1="6" p2="8" p3="10" p4="11" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="6" p2="8" p3="10" p4="12" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="6" p2="8" p3="10" p4="13" periodicity="3" phase="0"/>
				<Torsion k="2.3012" p1="6" p2="8" p3="14" p4="16" periodicity="3" phase="3.14159265359"/>
				<Torsion k="6.61072" p1="6" p2="8" p3="14" p4="16" periodicity="2" phase="3.14159265359"/>
				<Torsion k="1.8828" p1="6" p2="8" p3="14" p4="16" periodicity="1" phase="3.14159265359"/>
				<Torsion k="10.46" p1="8" p2="14" p3="16" p4="17" periodicity="2" phase="3.14159265359"/>
				<Torsion k="10.46" p1="8" p2="14" p3="16" p4="18" periodicity="2" phase="3.14159265359"/>
				<Torsion k=".650844444444" p1="9" p2="8" p3="10" p4="11" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="9" p2="8" p3="10" p4="12" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="9" p2="8" p3="10" p4="13" periodicity="3" phase="0"/>
				<Torsion k="3.3472" p1="9" p2="8" p3="14" p4="15" periodicity="1" phase="0"/>
				<Torsion k=".33472" p1="9" p2="8" p3="14" p4="15" periodicity="3" phase="3.14159265359"/>
				<Torsion k="1.6736" p1="10" p2="8" p3="14" p4="16" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="10" p2="8" p3="14" p4="16" periodicity="2" phase="0"/>
				<Torsion k=".8368" p1="10" p2="8" p3="14" p4="16" periodicity="1" phase="0"/>
				<Torsion k=".650844444444" p1="11" p2="10" p3="8" p4="14" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="12" p2="10" p3="8" p4="14" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="13" p2="10" p3="8" p4="14" periodicity="3" phase="0"/>
				<Torsion k="10.46" p1="15" p2="14" p3="16" p4="17" periodicity="2" phase="3.14159265359"/>
				<Torsion k="8.368" p1="15" p2="14" p3="16" p4="17" periodicity="1" phase="0"/>
				<Torsion k="10.46" p1="15" p2="14" p3="16" p4="18" periodicity="2" phase="3.14159265359"/>
				<Torsion k="43.932" p1="1" p2="6" p3="2" p4="5" periodicity="2" phase="3.14159265359"/>
				<Torsion k="4.6024" p1="2" p2="8" p3="6" p4="7" periodicity="2" phase="3.14159265359"/>
				<Torsion k="43.932" p1="8" p2="16" p3="14" p4="15" periodicity="2" phase="3.14159265359"/>
				<Torsion k="4.6024" p1="14" p2="18" p3="16" p4="17" periodicity="2" phase="3.14159265359"/>
			</Torsions>
		</Force>
		<Force alpha="0" cutoff="1" dispersionCorrection="1" ewaldTolerance=".0005" exceptionsUsePeriodic="0" forceGroup="0" includeDirectSpace="1" ljAlpha="0" ljnx="0" ljny="0" ljnz="0" method="0" name="NonbondedForce" nx="0" ny="0" nz="0" recipForceGroup="-1" rfDielectric="78.3" switchingDistance="-1" type="NonbondedForce" useSwitchingFunction="0" version="4">
			<GlobalParameters/>
			<ParticleOffsets/>
			<ExceptionOffsets/>
			<Particles>
				<Particle eps=".0656888" q=".1123" sig=".264953278775"/>
				<Particle eps=".4577296" q="-.3662" sig=".339966950842"/>
				<Particle eps=".359824" q=".5972" sig=".339966950842"/>
				<Particle eps=".0656888" q=".1123" sig=".264953278775"/>
				<Particle eps=".0656888" q=".1123" sig=".264953278775"/>
				<Particle eps=".87864" q="-.5679" sig=".295992190115"/>
				<Particle eps=".71128" q="-.4157" sig=".324999852378"/>
				<Particle eps=".0656888" q=".2719" sig=".106907846177"/>
				<Particle eps=".4577296" q=".0337" sig=".339966950842"/>
				<Particle eps=".0656888" q=".0823" sig=".247135304412"/>
				<Particle eps=".4577296" q="-.1825" sig=".339966950842"/>
				<Particle eps=".0656888" q=".0603" sig=".264953278775"/>
				<Particle eps=".0656888" q=".0603" sig=".264953278775"/>
				<Particle eps=".0656888" q=".0603" sig=".264953278775"/>
				<Particle eps=".359824" q=".5973" sig=".339966950842"/>
				<Particle eps=".87864" q="-.5679" sig=".295992190115"/>
				<Particle eps=".71128" q="-.4157" sig=".324999852378"/>
				<Particle eps=".0656888" q=".2719" sig=".106907846177"/>
				<Particle eps=".4577296" q="-.149" sig=".339966950842"/>
				<Particle eps=".0656888" q=".0976" sig=".247135304412"/>
				<Particle eps=".0656888" q=".0976" sig=".247135304412"/>
				<Particle eps=".0656888" q=".0976" sig=".247135304412"/>
			</Particles>
			<Exceptions>
				<Exception eps="0" p1="0" p2="1" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="2" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="2" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="4" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="0" p2="5" q="-.05314595374161" sig=".280472734445"/>
				<Exception eps="0" p1="1" p2="5" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="5" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="3" p2="5" q="-.05314595374161" sig=".280472734445"/>
				<Exception eps=".1201216125765884" p1="4" p2="5" q="-.05314595374161" sig=".280472734445"/>
				<Exception eps=".10807766844265286" p1="0" p2="6" q="-.03890257610563" sig=".2949765655765"/>
				<Exception eps="0" p1="1" p2="6" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="6" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="3" p2="6" q="-.03890257610563" sig=".2949765655765"/>
				<Exception eps=".10807766844265286" p1="4" p2="6" q="-.03890257610563" sig=".2949765655765"/>
				<Exception eps="0" p1="5" p2="6" q="0" sig="1"/>
				<Exception eps=".08670021359327786" p1="1" p2="7" q="-.08297478347674" sig=".2234373985095"/>
				<Exception eps="0" p1="2" p2="7" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="5" p2="7" q="-.12867662352932996" sig=".201450018146"/>
				<Exception eps="0" p1="6" p2="7" q="0" sig="1"/>
				<Exception eps=".2288648" p1="1" p2="8" q="-.010284112553020001" sig=".339966950842"/>
				<Exception eps="0" p1="2" p2="8" q="0" sig="1"/>
				<Exception eps=".3170881327580709" p1="5" p2="8" q="-.015948518620589998" sig=".3179795704785"/>
				<Exception eps="0" p1="6" p2="8" q="0" sig="1"/>
				<Exception eps="0" p1="7" p2="8" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="2" p2="9" q=".040957950283479996" sig=".293551127627"/>
				<Exception eps="0" p1="6" p2="9" q="0" sig="1"/>
				<Exception eps=".0328444" p1="7" p2="9" q=".018647800874209995" sig=".1770215752945"/>
				<Exception eps="0" p1="8" p2="9" q="0" sig="1"/>
				<Exception eps=".20291752979375635" p1="2" p2="10" q="-.09082413033699999" sig=".339966950842"/>
				<Exception eps="0" p1="6" p2="10" q="0" sig="1"/>
				<Exception eps=".08670021359327786" p1="7" p2="10" q="-.04135144179274999" sig=".2234373985095"/>
				<Exception eps="0" p1="8" p2="10" q="0" sig="1"/>
				<Exception eps="0" p1="9" p2="10" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="6" p2="11" q="-.02088891664443" sig=".2949765655765"/>
				<Exception eps="0" p1="8" p2="11" q="0" sig="1"/>
				<Exception eps=".0328444" p1="9" p2="11" q=".00413557334577" sig=".2560442915935"/>
				<Exception eps="0" p1="10" p2="11" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="6" p2="12" q="-.02088891664443" sig=".2949765655765"/>
				<Exception eps="0" p1="8" p2="12" q="0" sig="1"/>
				<Exception eps=".0328444" p1="9" p2="12" q=".00413557334577" sig=".2560442915935"/>
				<Exception eps="0" p1="10" p2="12" q="0" sig="1"/>
				<Exception eps="0" p1="11" p2="12" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="6" p2="13" q="-.02088891664443" sig=".2949765655765"/>
				<Exception eps="0" p1="8" p2="13" q="0" sig="1"/>
				<Exception eps=".0328444" p1="9" p2="13" q=".00413557334577" sig=".2560442915935"/>
				<Exception eps="0" p1="10" p2="13" q="0" sig="1"/>
				<Exception eps="0" p1="11" p2="13" q="0" sig="1"/>
				<Exception eps="0" p1="12" p2="13" q="0" sig="1"/>
				<Exception eps=".179912" p1="2" p2="14" q=".29725618109748" sig=".339966950842"/>
				<Exception eps="0" p1="6" p2="14" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="7" p2="14" q=".13533817086470998" sig=".2234373985095"/>
				<Exception eps="0" p1="8" p2="14" q="0" sig="1"/>
				<Exception eps="0" p1="9" p2="14" q="0" sig="1"/>
				<Exception eps="0" p1="10" p2="14" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="11" p2="14" q=".03001431299427" sig=".3024601148085"/>
				<Exception eps=".0768706816204982" p1="12" p2="14" q=".03001431299427" sig=".3024601148085"/>
				<Exception eps=".0768706816204982" p1="13" p2="14" q=".03001431299427" sig=".3024601148085"/>
				<Exception eps=".3952717606912996" p1="6" p2="15" q=".19672994630798998" sig=".3104960212465"/>
				<Exception eps="0" p1="8" p2="15" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="9" p2="15" q="-.038948459420609996" sig=".27156374726349997"/>
				<Exception eps=".3170881327580709" p1="10" p2="15" q=".08636809045275" sig=".3179795704785"/>
				<Exception eps="0" p1="14" p2="15" q="0" sig="1"/>
				<Exception eps=".35564" p1="6" p2="16" q=".14400535073117002" sig=".324999852378"/>
				<Exception eps="0" p1="8" p2="16" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="9" p2="16" q="-.02851008026263" sig=".28606757839499997"/>
				<Exception eps=".28529542140034425" p1="10" p2="16" q=".06322101637825" sig=".33248340161"/>
				<Exception eps="0" p1="14" p2="16" q="0" sig="1"/>
				<Exception eps="0" p1="15" p2="16" q="0" sig="1"/>
				<Exception eps=".08670021359327786" p1="8" p2="17" q=".007635855278989999" sig=".2234373985095"/>
				<Exception eps="0" p1="14" p2="17" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="15" p2="17" q="-.12867662352932996" sig=".201450018146"/>
				<Exception eps="0" p1="16" p2="17" q="0" sig="1"/>
				<Exception eps=".2288648" p1="8" p2="18" q="-.004184414992899999" sig=".339966950842"/>
				<Exception eps="0" p1="14" p2="18" q="0" sig="1"/>
				<Exception eps=".3170881327580709" p1="15" p2="18" q=".07051422179429999" sig=".3179795704785"/>
				<Exception eps="0" p1="16" p2="18" q="0" sig="1"/>
				<Exception eps="0" p1="17" p2="18" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="14" p2="19" q=".048580380567840004" sig=".293551127627"/>
				<Exception eps="0" p1="16" p2="19" q="0" sig="1"/>
				<Exception eps=".0328444" p1="17" p2="19" q=".022114524487519997" sig=".1770215752945"/>
				<Exception eps="0" p1="18" p2="19" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="14" p2="20" q=".048580380567840004" sig=".293551127627"/>
				<Exception eps="0" p1="16" p2="20" q="0" sig="1"/>
				<Exception eps=".0328444" p1="17" p2="20" q=".022114524487519997" sig=".1770215752945"/>
				<Exception eps="0" p1="18" p2="20" q="0" sig="1"/>
				<Exception eps="0" p1="19" p2="20" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="14" p2="21" q=".048580380567840004" sig=".293551127627"/>
				<Exception eps="0" p1="16" p2="21" q="0" sig="1"/>
				<Exception eps=".0328444" p1="17" p2="21" q=".022114524487519997" sig=".1770215752945"/>
				<Exception eps="0" p1="18" p2="21" q="0" sig="1"/>
				<Exception eps="0" p1="19" p2="21" q="0" sig="1"/>
				<Exception eps="0" p1="20" p2="21" q="0" sig="1"/>
			</Exceptions>
		</Force>
		<Force forceGroup="0" name="HarmonicAngleForce" type="HarmonicAngleForce" usesPeriodic="0" version="2">
			<Angles>
				<Angle a="1.91113553093" k="418.4" p1="0" p2="1" p3="2"/>
				<Angle a="1.91113553093" k="292.88" p1="0" p2="1" p3="3"/>
				<Angle a="1.91113553093" k="292.88" p1="0" p2="1" p3="4"/>
				<Angle a="2.1013764194" k="669.44" p1="1" p2="2" p3="5"/>
				<Angle a="2.03505390783" k="585.76" p1="1" p2="2" p3="6"/>
				<Angle a="1.91113553093" k="418.4" p1="2" p2="1" p3="3"/>
				<Angle a="1.91113553093" k="418.4" p1="2" p2="1" p3="4"/>
				<Angle a="2.09439510239" k="418.4" p1="2" p2="6" p3="7"/>
				<Angle a="2.12755635818" k="418.4" p1="2" p2="6" p3="8"/>
				<Angle a="1.91113553093" k="292.88" p1="3" p2="1" p3="4"/>
				<Angle a="2.1450096507" k="669.44" p1="5" p2="2" p3="6"/>
				<Angle a="1.91113553093" k="418.4" p1="6" p2="8" p3="9"/>
				<Angle a="1.91462618944" k="669.44" p1="6" p2="8" p3="10"/>
				<Angle a="1.92160750645" k="527.184" p1="6" p2="8" p3="14"/>
				<Angle a="2.06018664905" k="418.4" p1="7" p2="6" p3="8"/>
				<Angle a="1.91113553093" k="418.4" p1="8" p2="10" p3="11"/>
				<Angle a="1.91113553093" k="418.4" p1="8" p2="10" p3="12"/>
				<Angle a="1.91113553093" k="418.4" p1="8" p2="10" p3="13"/>
				<Angle a="2.1013764194" k="669.44" p1="8" p2="14" p3="15"/>
				<Angle a="2.03505390783" k="585.76" p1="8" p2="14" p3="16"/>
				<Angle a="1.91113553093" k="418.4" p1="9" p2="8" p3="10"/>
				<Angle a="1.91113553093" k="418.4" p1="9" p2="8" p3="14"/>
				<Angle a="1.93906079897" k="527.184" p1="10" p2="8" p3="14"/>
				<Angle a="1.91113553093" k="292.88" p1="11" p2="10" p3="12"/>
				<Angle a="1.91113553093" k="292.88" p1="11" p2="10" p3="13"/>
				<Angle a="1.91113553093" k="292.88" p1="12" p2="10" p3="13"/>
				<Angle a="2.09439510239" k="418.4" p1="14" p2="16" p3="17"/>
				<Angle a="2.12755635818" k="418.4" p1="14" p2="16" p3="18"/>
				<Angle a="2.1450096507" k="669.44" p1="15" p2="14" p3="16"/>
				<Angle a="1.91113553093" k="418.4" p1="16" p2="18" p3="19"/>
				<Angle a="1.91113553093" k="418.4" p1="16" p2="18" p3="20"/>
				<Angle a="1.91113553093" k="418.4" p1="16" p2="18" p3="21"/>
				<Angle a="2.06018664905" k="418.4" p1="17" p2="16" p3="18"/>
				<Angle a="1.91113553093" k="292.88" p1="19" p2="18" p3="20"/>
				<Angle a="1.91113553093" k="292.88" p1="19" p2="18" p3="21"/>
				<Angle a="1.91113553093" k="292.88" p1="20" p2="18" p3="21"/>
			</Angles>
		</Force>
	</Forces>
</System>
