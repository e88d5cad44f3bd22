using System.Numerics;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>
/// Tests a claim on one cell. With the links L and the gains [N R; C G] of a <see cref="CellLoop"/>, the system has no pole
/// in the cell if the spectral radius of |N| |L| is below 1. Its response is then G + C L R + C L N inv(I - L N) L R. The
/// second term is linear in the cell's variables, so its gain is highest at a corner, and sizes bound the third.
/// </summary>
internal sealed class CellTest
{
    // The corners of this many variables are tried. The others, which matter least, add their sizes.
    private const int CornerVariables = 4;
    private const int MostDoublings = 60;

    private readonly CellLoop _loop;
    private readonly Claim _claim;
    private readonly int _links;
    private readonly int _variables;
    private readonly int _rows;
    private readonly int _columns;
    private readonly ScaledGain? _scaled;
    private readonly ScaledGain? _plain;
    private readonly Majorant _majorant;
    private readonly RealMatrix _sizes;
    private readonly double[] _radii;
    private readonly double[] _into;
    private readonly double[] _outOf;
    private readonly double[] _reached;
    private readonly double[] _rowScales;
    private readonly double[] _columnScales;
    private readonly double[] _termSizes;
    private readonly int[] _order;
    private readonly Complex[] _centre;
    private readonly Complex[] _corner;
    private readonly Complex[] _terms;
    private double _centreGain;

    public CellTest(CellLoop loop, Claim claim, int variables)
    {
        _loop = loop;
        _claim = claim;
        _links = loop.Links;
        _variables = variables;
        _rows = claim.Structure?.RowBlocks.Length ?? 0;
        _columns = claim.Structure?.ColumnBlocks.Length ?? 0;
        _scaled = claim.Structure?.CreateGain();
        _plain = _scaled is null ? null : ScaledGain.Plain(_rows, _columns);
        _majorant = new Majorant(_links);
        _sizes = new RealMatrix(_links, _links);
        _radii = new double[_links];
        _into = new double[_links];
        _outOf = new double[_links];
        _reached = new double[_links];
        _rowScales = new double[_rows];
        _columnScales = new double[_columns];
        _termSizes = new double[variables];
        _order = new int[variables];
        _centre = new Complex[_rows * _columns];
        _corner = new Complex[_centre.Length];
        _terms = new Complex[variables * _centre.Length];
        Blame = new double[variables];
    }

    /// <summary>After a failure, how much each variable had to do with it.</summary>
    public double[] Blame { get; }

    /// <summary>After a failure, whether the claim is false at the cell's centre.</summary>
    public bool IsRefuted { get; private set; }

    /// <summary>After a failure, whether a pole could not be ruled out.</summary>
    public bool MayHavePole { get; private set; }

    /// <summary>Whether the claim holds on the cell that the loop has moved to.</summary>
    /// <param name="lift">The largest factor on the goal's own rows that the band has there.</param>
    /// <param name="widths">Each variable's width, as a share of what is natural for it.</param>
    public bool Holds(double lift, ReadOnlySpan<double> widths)
    {
        Array.Clear(Blame);
        IsRefuted = false;
        TakeSizes();
        MayHavePole = FactorSizes(share: 1) == 0;
        if (MayHavePole)
        {
            BlameLoopGain(widths);
            return false;
        }
        if (_scaled is null)
            return true;
        ScaleResponse(lift);
        IsRefuted = _centreGain > lift && _loop.IsCentred;
        double rest = BoundRest();
        if (BoundLinearPart() + rest <= 1)
            return true;
        BlameGain(widths);
        return false;
    }

    private static double Size(Complex z) => Math.Sqrt(Kernels.SquaredModulus(z));

    private void TakeSizes()
    {
        ComplexView gains = _loop.Gains;
        for (int j = 0; j < _links; j++)
        {
            _radii[j] = _loop.Rests[j];
            for (int k = 0; k < _variables && !_loop.HasAnyPhase[j]; k++)
                _radii[j] += Size(_loop.Slopes(j)[k]);
            for (int i = 0; i < _links; i++)
                _sizes[i, j] = Size(gains[i, j]) * _radii[j];
        }
    }

    private double FactorSizes(double share, bool phasesAlone = false)
    {
        _majorant.Sizes.CopyFrom(_sizes);
        for (int j = 0; j < _links; j++)
            Kernels.Scale(phasesAlone && !_loop.HasAnyPhase[j] ? 0 : share, _majorant.Sizes.Column(j));
        return _majorant.Factor();
    }

    // The scalings of the centre serve the whole cell.
    private void ScaleResponse(double lift)
    {
        ComplexView gains = _loop.Gains;
        var centre = new ComplexView(_centre, _rows);
        for (int i = 0; i < _rows; i++)
        {
            _rowScales[i] = i < _claim.Structure!.Outputs ? lift / _claim.Level : 1 / _claim.LevelOfDynamics;
            for (int j = 0; j < _columns; j++)
                centre[i, j] = _rowScales[i] * gains[_links + i, _links + j];
        }
        _centreGain = _scaled!.Of(_centre);
        if (!_scaled.IsPlain)
            FindScalingsOfCell();
        for (int j = 0; j < _columns; j++)
            _columnScales[j] = _scaled.Ratio(0, j);
        for (int i = 0; i < _rows; i++)
        {
            _rowScales[i] *= _scaled.Ratio(i, 0) / _columnScales[0];
            for (int j = 0; j < _columns; j++)
                centre[i, j] *= _scaled.Ratio(i, j);
        }
        for (int link = 0; link < _links; link++)
        {
            _into[link] = 0;
            _outOf[link] = 0;
            for (int j = 0; j < _columns; j++)
                _into[link] = double.Hypot(_into[link], Size(gains[link, _links + j]) * _columnScales[j]);
            for (int i = 0; i < _rows; i++)
                _outOf[link] = double.Hypot(_outOf[link], Size(gains[_links + i, link]) * _rowScales[i]);
        }
    }

    // An entry that is zero at the centre would let a scaling run away, so each is first raised by what the links may add.
    private void FindScalingsOfCell()
    {
        ComplexView gains = _loop.Gains;
        var padded = new ComplexView(_corner, _rows);
        _centre.CopyTo(_corner, 0);
        for (int j = 0; j < _columns; j++)
        {
            for (int i = 0; i < _rows; i++)
            {
                double change = 0;
                for (int link = 0; link < _links; link++)
                    change +=
                        Size(gains[_links + i, link]) * _radii[link] * Size(gains[link, _links + j]) * _rowScales[i];
                if (change > Size(padded[i, j]))
                    padded[i, j] = change;
            }
        }
        if (!_corner.AsSpan().SequenceEqual(_centre))
            _scaled!.Of(_corner);
    }

    private double BoundRest()
    {
        _into.CopyTo(_reached, 0);
        _majorant.Solve(_reached);
        double rest = 0;
        for (int link = 0; link < _links; link++)
            rest += _outOf[link] * (_loop.Rests[link] * _into[link] + _radii[link] * (_reached[link] - _into[link]));
        return rest;
    }

    private Span<Complex> Term(int variable) => _terms.AsSpan(variable * _centre.Length, _centre.Length);

    private double BoundLinearPart()
    {
        FindTerms();
        if (Math.Min(_rows, _columns) == 1)
            return BoundOfVector();
        for (int k = 0; k < _variables; k++)
            _order[k] = k;
        Span<double> sizes = stackalloc double[_variables];
        _termSizes.CopyTo(sizes);
        sizes.Sort(_order.AsSpan());
        int lesser = Math.Max(0, _variables - CornerVariables);
        double highest = 0;
        for (int corner = 0; corner < 1 << (_variables - lesser) && highest <= 1; corner++)
        {
            _centre.CopyTo(_corner, 0);
            for (int k = lesser; k < _variables; k++)
                Kernels.AddScaled(
                    int.IsEvenInteger(corner >> (k - lesser)) ? Complex.One : -Complex.One,
                    Term(_order[k]),
                    _corner
                );
            highest = Math.Max(highest, _plain!.Of(_corner));
        }
        foreach (double size in sizes[..lesser])
            highest += size;
        return highest;
    }

    private void FindTerms()
    {
        ComplexView gains = _loop.Gains;
        Array.Clear(_terms);
        for (int link = 0; link < _links; link++)
        {
            if (_loop.HasAnyPhase[link])
                continue;
            for (int j = 0; j < _columns; j++)
            {
                for (int i = 0; i < _rows; i++)
                    _corner[j * _rows + i] =
                        gains[_links + i, link] * gains[link, _links + j] * (_rowScales[i] * _columnScales[j]);
            }
            for (int k = 0; k < _variables; k++)
                Kernels.AddScaled(_loop.Slopes(link)[k], _corner, Term(k));
        }
        for (int k = 0; k < _variables; k++)
            _termSizes[k] = Kernels.Norm(Kernels.Parts(Term(k)));
    }

    // What lies across the centre's own direction adds only to second order.
    private double BoundOfVector()
    {
        double length = Kernels.Norm(Kernels.Parts(_centre));
        double along = length;
        double across = 0;
        for (int k = 0; k < _variables; k++)
        {
            double part = length > 0 ? Math.Abs(Kernels.Dot(_centre, Term(k)).Real) / length : 0;
            along += part;
            across += Math.Sqrt(Math.Max(0, _termSizes[k] * _termSizes[k] - part * part));
            _termSizes[k] = part + (_termSizes[k] - part) * Math.Min(1, _termSizes[k] / length);
        }
        return double.Hypot(along, across);
    }

    // The gain round the loops through each link, which does not depend on units, says which links matter.
    private void BlameLoopGain(ReadOnlySpan<double> widths)
    {
        bool arePhasesToBlame = !_loop.IsCentred && FactorSizes(share: 1, phasesAlone: true) == 0;
        double share = 0.5;
        for (int k = 0; k < MostDoublings && FactorSizes(share) == 0; k++)
            share /= 1 << Math.Min(k + 1, 8);
        for (int link = 0; link < _links; link++)
        {
            Array.Clear(_reached);
            _reached[link] = 1;
            _majorant.Solve(_reached);
            if (arePhasesToBlame || !_loop.HasAnyPhase[link])
                Spread(link, _reached[link] - 1, _reached[link] - 1, widths);
        }
    }

    private void BlameGain(ReadOnlySpan<double> widths)
    {
        // Halving lowers a linear term's top in one half only.
        for (int k = 0; k < _variables; k++)
            Blame[k] = _termSizes[k] / 2;
        Span<double> ofSecondOrder = stackalloc double[_links];
        for (int link = 0; link < _links; link++)
        {
            double onward = 0;
            for (int next = 0; next < _links; next++)
                onward += _outOf[next] * _radii[next] * _sizes[next, link];
            ofSecondOrder[link] =
                _outOf[link] * _radii[link] * (_reached[link] - _into[link]) + onward * _reached[link];
        }
        bool arePhasesToBlame = !_loop.IsCentred && BoundOfPhases() > 1;
        for (int link = 0; link < _links; link++)
        {
            double ofRest = ofSecondOrder[link] + _outOf[link] * _radii[link] * _into[link];
            if (arePhasesToBlame || !_loop.HasAnyPhase[link])
                Spread(link, ofSecondOrder[link], ofRest, widths);
        }
    }

    // The bound that would be left however small the cell, as long as the delays keep any phase.
    private double BoundOfPhases()
    {
        FactorSizes(share: 1, phasesAlone: true);
        _into.CopyTo(_reached, 0);
        _majorant.Solve(_reached);
        double bound = _centreGain;
        for (int link = 0; link < _links; link++)
            bound += _loop.HasAnyPhase[link] ? _outOf[link] * _radii[link] * _reached[link] : 0;
        return bound;
    }

    // Passes a link's blame on to the variables: that of its slopes by their sizes, and that of its rest by their widths.
    private void Spread(int link, double ofSlopes, double ofRest, ReadOnlySpan<double> widths)
    {
        double slopes = 0;
        double totalWidth = 0;
        for (int k = 0; k < _variables; k++)
        {
            slopes += Size(_loop.Slopes(link)[k]);
            totalWidth += widths[k] * ((_loop.Dependences[link] >> k) & 1);
        }
        bool isPhase = _loop.HasAnyPhase[link];
        for (int k = 0; k < _variables && _radii[link] > 0; k++)
        {
            double slope = Size(_loop.Slopes(link)[k]);
            double width = widths[k] * ((_loop.Dependences[link] >> k) & 1) / totalWidth;
            if (isPhase)
                Blame[k] += ofRest * slope / slopes;
            else
                Blame[k] += (ofSlopes * slope + ofRest * _loop.Rests[link] * width) / _radii[link];
        }
    }
}
