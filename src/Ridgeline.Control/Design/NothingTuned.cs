namespace Ridgeline.Control.Design;

/// <summary>The tuning of a problem that is only measured.</summary>
internal sealed class NothingTuned(TimeDomain time) : Tuning
{
    public override int Dimension => 0;

    public override TimeDomain Time => time;

    public override double SlowestPole => 1;

    public override double FastestPole => 1;

    public override string InstabilityAdvice => "There is nothing to tune.";

    public override void FillStart(int index, Random random, Span<double> x) { }
}
