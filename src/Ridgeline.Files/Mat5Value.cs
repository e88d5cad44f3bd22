using System.Numerics;

namespace Ridgeline.Files;

/// <summary>One matrix element of a level 5 MAT file, of any class. Only its header is read at once.</summary>
internal sealed class Mat5Value : IStoredValue
{
    // Classes of matrices, in the lowest byte of their flags.
    private const uint ClassMask = 0xFF;
    private const int CellClass = 1;
    private const int StructClass = 2;
    private const int ObjectClass = 3;
    private const int SparseClass = 5;
    private const int FirstNumericClass = 6;
    private const int UnsignedClass = 13;
    private const int LastNumericClass = 15;
    private const int OpaqueClass = 17;

    private const uint ComplexFlag = 0x800;
    private const uint LogicalFlag = 0x200;

    private readonly Mat5Format _format;
    private readonly McosStore _store;
    private readonly ReadOnlyMemory<byte> _body;
    private readonly uint _flags;
    private readonly double[] _size = [0, 0];
    private readonly string? _className;

    public Mat5Value(Mat5Format format, ReadOnlyMemory<byte> rest, McosStore store)
    {
        _format = format;
        _store = store;
        IsAbsent = rest.IsEmpty;
        if (IsAbsent)
            return;
        _flags = format.Unsigned(format.Next(ref rest).Data.Span);
        _size = Class == OpaqueClass ? [1, 1] : format.Numbers(format.Next(ref rest));
        Name = Mat5Format.Text(format.Next(ref rest).Data.Span);

        // An opaque object first names its type system.
        if (Class == OpaqueClass)
            format.Next(ref rest);
        if (Class is ObjectClass or OpaqueClass)
            _className = Mat5Format.Text(format.Next(ref rest).Data.Span);
        _body = rest;
    }

    public string Name { get; } = "";

    public bool IsAbsent { get; }

    public bool IsOneStruct => Class == StructClass && _size.Length >= 2 && _size.All(side => side == 1);

    public int Rows => (int)_size[0];

    public int Columns => (int)_size[1];

    private uint Class => _flags & ClassMask;

    private bool IsDense => Class is >= FirstNumericClass and <= LastNumericClass;

    public StoredArray Describe(string name)
    {
        if (_className is not null)
            return StoredArray.Object(name, _className) with { Contents = this };
        if (_size.Skip(2).Any(side => side != 1))
            return StoredArray.Unusable(name, $"has {_size.Length} dimensions, not 2");
        if ((_flags & ComplexFlag) != 0)
            return StoredArray.Complex(name);
        if (!IsDense && Class != SparseClass)
            return StoredArray.Unusable(name, "is text, a cell array or an array of structs, not a matrix");
        return new StoredArray(name, (long)_size[0], (long)_size[1], RealParts);
    }

    /// <summary>The undecoded entries of a dense matrix.</summary>
    public ReadOnlyMemory<byte> Bytes()
    {
        ReadOnlyMemory<byte> rest = _body;
        return _format.Next(ref rest).Data;
    }

    /// <summary>What an opaque object holds.</summary>
    public Mat5Value Unwrap()
    {
        ReadOnlyMemory<byte> rest = _body;
        return NextValue(ref rest);
    }

    public Complex[] Numbers()
    {
        if (Rows == 0 || Columns == 0)
            return [];
        if (!(IsDense || Class == SparseClass) || Math.Max(Rows, Columns) > StoredArray.MaxSide)
            throw new InvalidDataException("a part of an object is no matrix, or too large a one");
        if ((_flags & ComplexFlag) == 0)
            return [.. RealParts().Select(entry => new Complex(entry, 0))];
        ReadOnlyMemory<byte> rest = _body;
        double[] real = _format.Numbers(_format.Next(ref rest));
        return [.. real.Zip(_format.Numbers(_format.Next(ref rest)), (x, y) => new Complex(x, y))];
    }

    public IReadOnlyList<Mat5Value> Cells()
    {
        if (Class != CellClass)
            throw new InvalidDataException("a part of an object is no cell array");
        List<Mat5Value> cells = [];
        ReadOnlyMemory<byte> rest = _body;
        while (cells.Count < _size[0] * _size[1])
            cells.Add(NextValue(ref rest));
        return cells;
    }

    public IEnumerable<(string Name, Mat5Value Value)> Fields()
    {
        ReadOnlyMemory<byte> rest = _body;
        int width = (int)_format.Unsigned(_format.Next(ref rest).Data.Span);
        ReadOnlyMemory<byte> names = _format.Next(ref rest).Data;
        for (int at = 0; width > 0 && at + width <= names.Length; at += width)
            yield return (Mat5Format.Text(names.Span.Slice(at, width)), NextValue(ref rest));
    }

    public Mat5Value? Field(string name)
    {
        if (Class == OpaqueClass)
            return _store.Property(Unwrap().RealParts(), name);
        if (Class == UnsignedClass)
            return _store.Property(RealParts(), name);
        bool hasFields = Class is StructClass or ObjectClass && _size.All(side => side == 1);
        return hasFields ? Fields().FirstOrDefault(field => field.Name == name).Value : null;
    }

    IReadOnlyList<IStoredValue> IStoredValue.Cells() => Cells();

    IStoredValue? IStoredValue.Field(string name) => Field(name);

    private Mat5Value NextValue(ref ReadOnlyMemory<byte> rest) =>
        new(_format, _format.NextMatrix(ref rest).Data, _store);

    private double[] RealParts()
    {
        ReadOnlyMemory<byte> rest = _body;
        if (Class == SparseClass)
            return _format.DecodeSparse(rest, (long)_size[0], (long)_size[1], isLogical: (_flags & LogicalFlag) != 0);
        return _format.Numbers(_format.Next(ref rest));
    }
}
