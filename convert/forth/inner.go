package forth

// This file is the inner interpreter, with the words that take most of a program's time.

// A code field holds one of these codes, the code of a primitive, or the address of what follows DOES>.
const (
	codeColon cell = 1 + iota
	codeCreate
	codeConstant
	codeDefer
	codeAlias
	codeLiteral
	codeBranch
	codeZeroBranch
	codeBranchBy
	codeZeroBranchBy
	codeDo
	codeQuestionDo
	codeLoop
	codePlusLoop
	codeLeave
	codeI
	codeJ
	codeExit
	codeExecute
	codeDup
	codeQuestionDup
	codeDrop
	codeSwap
	codeOver
	codeRot
	codeNip
	codeTuck
	codePick
	codeTwoDup
	codeTwoDrop
	codeToR
	codeRFrom
	codeRFetch
	codeSPFetch
	codeSPStore
	codeRPFetch
	codeRPStore
	codePlus
	codeMinus
	codeTimes
	codeAnd
	codeOr
	codeXor
	codeOnePlus
	codeOneMinus
	codeTwoPlus
	codeTwoMinus
	codeTwoTimes
	codeTwoDivide
	codeZeroEquals
	codeZeroLess
	codeEquals
	codeLess
	codeGreater
	codeULess
	codeFetch
	codeStore
	codeCFetch
	codeCStore
	codePlusStore
	codeHalt
	codeStub
	codeFirstPrimitive
)

// innerNames are those of the codes from codeLiteral to codePlusStore.
const innerNames = `(LIT) (BRANCH) (0BRANCH) (BRANCH-BY) (0BRANCH-BY) (DO) (?DO) (LOOP) (+LOOP) (LEAVE) I J EXIT EXECUTE
	DUP ?DUP DROP SWAP OVER ROT NIP TUCK PICK 2DUP 2DROP >R R> R@ SP@ SP! RP@ RP!
	+ - * AND OR XOR 1+ 1- 2+ 2- 2* 2/ 0= 0< = < > U< @ ! C@ C! +!`

// DOES> compiles these three bytes, where the real systems have a call to machine code. The thread follows them.
const (
	doesOp   = 0xE8
	doesMark = 0xD0E5
	doesSize = 3
)

// A byteOrder is an array type, so that the compiler makes a copy of the inner interpreter for each.
type (
	byteOrder    interface{ littleEndian | bigEndian }
	littleEndian [0]byte
	bigEndian    [1]byte
)

func load[O byteOrder](mem *memory, at cell) cell {
	var order O
	if len(order) == 0 {
		return cell(mem[int(at)]) | cell(mem[int(at)+1])<<8
	}
	return cell(mem[int(at)+1]) | cell(mem[int(at)])<<8
}

func store[O byteOrder](mem *memory, at, x cell) {
	var order O
	if len(order) == 0 {
		mem[int(at)], mem[int(at)+1] = byte(x), byte(x>>8)
	} else {
		mem[int(at)], mem[int(at)+1] = byte(x>>8), byte(x)
	}
}

// inner executes up to n words, starting with m.w, and returns how many of n are left. It stops early at a word
// that it does not know. Meanwhile the top of the stack is in top, and its cell at sp is stale.
//
// A loop has three cells on the return stack: where LEAVE goes, the limit plus 0x8000, and the index minus that.
// The index passes the limit just when adding to that last cell overflows.
func inner[O byteOrder](m *Machine, n int) int {
	mem, w, ip, sp, rp := &m.mem, m.w, m.ip, m.sp, m.rp
	top := load[O](mem, sp)
run:
	for ; n > 0; n-- {
		switch code := load[O](mem, w); code {
		case codeColon:
			rp -= 2
			store[O](mem, rp, ip)
			ip = w + 2
		case codeCreate:
			store[O](mem, sp, top)
			sp, top = sp-2, w+2
		case codeConstant:
			store[O](mem, sp, top)
			sp, top = sp-2, load[O](mem, w+2)
		case codeDefer, codeAlias:
			w = load[O](mem, w+2)
			continue
		case codeLiteral:
			store[O](mem, sp, top)
			sp, top, ip = sp-2, load[O](mem, ip), ip+2
		case codeBranch:
			ip = load[O](mem, ip)
		case codeZeroBranch:
			if top == 0 {
				ip = load[O](mem, ip)
			} else {
				ip += 2
			}
			sp, top = sp+2, load[O](mem, sp+2)
		case codeBranchBy:
			ip += load[O](mem, ip)
		case codeZeroBranchBy:
			if top == 0 {
				ip += load[O](mem, ip)
			} else {
				ip += 2
			}
			sp, top = sp+2, load[O](mem, sp+2)
		case codeDo, codeQuestionDo:
			if limit := load[O](mem, sp+2); code == codeQuestionDo && limit == top {
				ip = load[O](mem, ip)
			} else {
				rp -= 6
				store[O](mem, rp+4, load[O](mem, ip))
				store[O](mem, rp+2, limit+0x8000)
				store[O](mem, rp, top-limit-0x8000)
				ip += 2
			}
			sp, top = sp+4, load[O](mem, sp+4)
		case codeLoop:
			if index := load[O](mem, rp) + 1; index != 0x8000 {
				store[O](mem, rp, index)
				ip = load[O](mem, ip)
			} else {
				rp, ip = rp+6, ip+2
			}
		case codePlusLoop:
			if sum := int32(int16(load[O](mem, rp))) + int32(int16(top)); sum == int32(int16(sum)) {
				store[O](mem, rp, cell(sum))
				ip = load[O](mem, ip)
			} else {
				rp, ip = rp+6, ip+2
			}
			sp, top = sp+2, load[O](mem, sp+2)
		case codeLeave:
			rp, ip = rp+6, load[O](mem, rp+4)
		case codeI:
			store[O](mem, sp, top)
			sp, top = sp-2, load[O](mem, rp)+load[O](mem, rp+2)
		case codeJ:
			store[O](mem, sp, top)
			sp, top = sp-2, load[O](mem, rp+6)+load[O](mem, rp+8)
		case codeExit:
			rp, ip = rp+2, load[O](mem, rp)
		case codeExecute:
			w, sp, top = top, sp+2, load[O](mem, sp+2)
			continue
		case codeDup:
			store[O](mem, sp, top)
			sp -= 2
		case codeQuestionDup:
			if top != 0 {
				store[O](mem, sp, top)
				sp -= 2
			}
		case codeDrop:
			sp, top = sp+2, load[O](mem, sp+2)
		case codeSwap:
			second := load[O](mem, sp+2)
			store[O](mem, sp+2, top)
			top = second
		case codeOver:
			store[O](mem, sp, top)
			sp, top = sp-2, load[O](mem, sp+2)
		case codeRot:
			third := load[O](mem, sp+4)
			store[O](mem, sp+4, load[O](mem, sp+2))
			store[O](mem, sp+2, top)
			top = third
		case codeNip:
			sp += 2
		case codeTuck:
			store[O](mem, sp, load[O](mem, sp+2))
			store[O](mem, sp+2, top)
			sp -= 2
		case codePick:
			store[O](mem, sp, top)
			top = load[O](mem, sp+2+2*top)
		case codeTwoDup:
			store[O](mem, sp, top)
			store[O](mem, sp-2, load[O](mem, sp+2))
			sp -= 4
		case codeTwoDrop:
			sp, top = sp+4, load[O](mem, sp+4)
		case codeToR:
			rp -= 2
			store[O](mem, rp, top)
			sp, top = sp+2, load[O](mem, sp+2)
		case codeRFrom:
			store[O](mem, sp, top)
			sp, top, rp = sp-2, load[O](mem, rp), rp+2
		case codeRFetch:
			store[O](mem, sp, top)
			sp, top = sp-2, load[O](mem, rp)
		case codeSPFetch:
			store[O](mem, sp, top)
			sp, top = sp-2, sp
		case codeSPStore:
			sp, top = top, load[O](mem, top)
		case codeRPFetch:
			store[O](mem, sp, top)
			sp, top = sp-2, rp
		case codeRPStore:
			rp, sp, top = top, sp+2, load[O](mem, sp+2)
		case codePlus:
			sp, top = sp+2, load[O](mem, sp+2)+top
		case codeMinus:
			sp, top = sp+2, load[O](mem, sp+2)-top
		case codeTimes:
			sp, top = sp+2, load[O](mem, sp+2)*top
		case codeAnd:
			sp, top = sp+2, load[O](mem, sp+2)&top
		case codeOr:
			sp, top = sp+2, load[O](mem, sp+2)|top
		case codeXor:
			sp, top = sp+2, load[O](mem, sp+2)^top
		case codeOnePlus:
			top++
		case codeOneMinus:
			top--
		case codeTwoPlus:
			top += 2
		case codeTwoMinus:
			top -= 2
		case codeTwoTimes:
			top <<= 1
		case codeTwoDivide:
			top = cell(int16(top) >> 1)
		case codeZeroEquals:
			top = flag(top == 0)
		case codeZeroLess:
			top = cell(int16(top) >> 15)
		case codeEquals:
			sp, top = sp+2, flag(load[O](mem, sp+2) == top)
		case codeLess:
			sp, top = sp+2, flag(int16(load[O](mem, sp+2)) < int16(top))
		case codeGreater:
			sp, top = sp+2, flag(int16(load[O](mem, sp+2)) > int16(top))
		case codeULess:
			sp, top = sp+2, flag(load[O](mem, sp+2) < top)
		case codeFetch:
			top = load[O](mem, top)
		case codeStore:
			store[O](mem, top, load[O](mem, sp+2))
			sp, top = sp+4, load[O](mem, sp+4)
		case codeCFetch:
			top = cell(mem[top])
		case codeCStore:
			mem[top] = byte(load[O](mem, sp+2))
			sp, top = sp+4, load[O](mem, sp+4)
		case codePlusStore:
			store[O](mem, top, load[O](mem, top)+load[O](mem, sp+2))
			sp, top = sp+4, load[O](mem, sp+4)
		default:
			if code < dictionaryAt || mem[code] != doesOp || load[O](mem, code+1) != doesMark {
				break run
			}
			store[O](mem, sp, top)
			store[O](mem, rp-2, ip)
			sp, top, rp, ip = sp-2, w+2, rp-2, code+doesSize
		}
		w, ip = load[O](mem, ip), ip+2
	}
	store[O](mem, sp, top)
	m.w, m.ip, m.sp, m.rp = w, ip, sp, rp
	return n
}
