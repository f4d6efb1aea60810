package migrate

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// Each row has hidden bytes, which show what old row a new one was taken for. If that is unclear, nothing is written.
const fourLetters = "a padded 1\nb padded 1\nc padded 1\nd padded 1\nskip 1"

func TestHowSimilarAChangedRowMustBe(t *testing.T) {
	for _, c := range []struct{ name, original, edited, want string }{
		{"half of it is enough anywhere", "abcd1efgh2ijkl3", "e,f,g,h\ni,j,k,l\na,b,x,y\n", "efgh2ijkl3abxy1"},
		{"a quarter is not", "abcd1efgh2ijkl3", "e,f,g,h\ni,j,k,l\na,w,x,y\n", ""},
		{"but it is in the old row's place", "abcd1efgh2ijkl3", "a,w,x,y\ne,f,g,h\ni,j,k,l\n", "awxy1efgh2ijkl3"},
		{"nothing in common is not", "abcd1efgh2ijkl3", "v,w,x,y\ne,f,g,h\ni,j,k,l\n", ""},
		{"nor is one of two equal rivals", "abcd1abgh2ijkl3", "i,j,k,l\na,b,x,y\n", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got, f := restoreEdited(t, "records:layout=l", fourLetters, c.original, to("a,b,c,d\n"+c.edited)); got != c.want {
				t.Errorf("got %q, want %q: %s", got, c.want, f.Note)
			}
		})
	}
}

// Of 16 values, one more in common is a lead of a sixteenth.
func TestASmallLeadDecidesBetweenRivals(t *testing.T) {
	var layout string
	var header []string
	for i := range 16 {
		header = append(header, fmt.Sprint("f", i))
		layout += header[i] + " padded 1\n"
	}
	const other, edited = "0123456789012345", "abcdefghijklmnoZ"
	row := func(letters string) string { return strings.Join(strings.Split(letters, ""), ",") + "\n" }
	got, _ := restoreEdited(t, "records:layout=l", layout+"skip 1", "abcdefghijklmnXY1abcdefghijklmnop2"+other+"3", to(strings.Join(header, ",")+"\n"+row(other)+row(edited)))
	if want := other + "3" + edited + "2"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// The rows share no whole value with their old selves, and are far from their old places.
func TestUpTo512ChangedRowsAreAllCompared(t *testing.T) {
	for count, isFound := range map[int]bool{512: true, 513: false} {
		var original, rows []string
		for i := range count {
			name := strings.Repeat(string([]byte{'a' + byte(i%26), 'A' + byte(i/26)}), 5)
			original, rows = append(original, name+" "+fmt.Sprintf("%03d", i)), append(rows, name+"!\n")
		}
		slices.Reverse(rows)
		got, _ := restoreEdited(t, "records:layout=l", "name padded 11\nskip 3", strings.Join(original, ""), to("name\n"+strings.Join(rows, "")))
		if strings.HasSuffix(got, "!000") != isFound {
			t.Errorf("%d rows: the last is %q", count, got[len(got)-14:])
		}
	}
}

func TestAmongManyChangedRowsAValueOfUpToEightFindsItsRow(t *testing.T) {
	for sharing, isFound := range map[int]bool{8: true, 9: false} {
		var original, rows []string
		for i := range 576 {
			group, name := fmt.Sprintf("%04d", i/sharing), strings.Repeat(string(rune('a'+i%26)), 6)
			original, rows = append(original, fmt.Sprintf("%s%s %03d", group, name, i)), append(rows, group+","+name+"!\n")
		}
		slices.Reverse(rows)
		got, _ := restoreEdited(t, "records:layout=l", "group padded 4\nname padded 7\nskip 3", strings.Join(original, ""), to("group,name\n"+strings.Join(rows, "")))
		if strings.HasSuffix(got, "!000") != isFound {
			t.Errorf("%d rows share a value: the last is %q", sharing, got[len(got)-14:])
		}
	}
}
