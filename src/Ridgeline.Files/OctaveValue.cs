using System.Numerics;

namespace Ridgeline.Files;

/// <summary>A variable of Octave's text format, with the members of a struct, a cell array or an object.</summary>
/// <param name="Block">Its own text.</param>
/// <param name="Members">The variables that belong to it.</param>
/// <param name="AsArray">It as a matrix.</param>
internal sealed record OctaveValue(OctaveBlock Block, IReadOnlyList<OctaveValue> Members, Func<StoredArray> AsArray)
    : IStoredValue
{
    public int Rows => (int)(Block.Has("rows") ? Block.Count("rows") : AsArray().Rows);

    public int Columns => (int)(Block.Has("columns") ? Block.Count("columns") : AsArray().Columns);

    public Complex[] Numbers()
    {
        if (Block.Type == "null_matrix")
            return [];
        StoredArray array = AsArray();
        if (array.Fault is not null || Math.Max(array.Rows, array.Columns) > StoredArray.MaxSide)
            throw new InvalidDataException($"the variable at line {Block.Line} is no real matrix, or too large a one");
        return [.. array.Decode().Select(entry => new Complex(entry, 0))];
    }

    public IReadOnlyList<IStoredValue> Cells() => Members;

    // An object wraps each of its fields in a cell.
    public IStoredValue? Field(string name)
    {
        OctaveValue? member = Members.FirstOrDefault(known => known.Block.Name == name);
        return Block.Type == "class" ? member?.Members[0] : member;
    }
}
