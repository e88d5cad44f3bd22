namespace Ridgeline.Control.Systems;

/// <summary>
/// The strong spectral abscissa of a delayed loop. Its pieces are the real parts of its roots and then the reach of its
/// chains. A value that cannot be certified might hide an unstable root, so it is infinite.
/// </summary>
internal sealed class StrongAbscissa(DelayedSystem system) : Quantity
{
    private readonly DelayedRoots _roots = new(system.Matrices, system.LinearAlgebra);

    public override double Evaluate(double floor, double ceiling, bool isChecking)
    {
        if (!_roots.Count.TryLoad(isChecking))
            return double.PositiveInfinity;
        if (double.IsFinite(floor) && _roots.Count.IsClearRightOf(floor))
            return Math.BitDecrement(floor);

        // One count answers a caller who only asks on which side of a line the value lies.
        if (floor == ceiling)
            return double.PositiveInfinity;
        return _roots.Find(certified: 1, isChecking) ? _roots.Abscissa : double.PositiveInfinity;
    }

    public override void Differentiate() => DifferentiatePiece(0);

    public override int FindPieces(Span<double> values)
    {
        int count = Math.Min(_roots.Roots.Length, values.Length);
        for (int i = 0; i < count; i++)
            values[i] = _roots.Roots[i].Real;
        if (count < values.Length && double.IsFinite(_roots.Count.Difference.Reach))
            values[count++] = _roots.Count.Difference.Reach;
        return count;
    }

    public override void DifferentiatePiece(int piece)
    {
        system.Gradient.Clear();
        if (piece < _roots.Roots.Length)
            _roots.AddGradient(_roots.Roots[piece], 1, system.Gradient);
        else
            _roots.Count.Difference.AddGradient(system.Gradient);
    }
}
